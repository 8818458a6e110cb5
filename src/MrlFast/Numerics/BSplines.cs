using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MrlFast.Numerics;

/// <summary>What a margin does beyond its boundary knots.</summary>
internal enum Tails
{
    Linear,
    Flat,
}

/// <summary>
/// The cubic B-splines on distinct knots, as polynomials. Cell c lies just below knot c, so the first and the last
/// cells are the tails. The splines sum to 1 everywhere, and four are not zero in a cell.
/// </summary>
internal sealed class BSplines
{
    public const int Order = 4;

    /// <summary>[cell][spline of the cell][power].</summary>
    private readonly double[][][] pieces;

    /// <summary>[cell][power]: the same, with a spline in each lane.</summary>
    private readonly Vector256<double>[] byPower;
    private readonly (double Origin, double PerWidth, int Offset)[] cells;

    public BSplines(double[] knots, Tails tails)
    {
        Knots = knots;
        pieces = new double[knots.Length + 1][][];
        for (int cell = 1; cell < knots.Length; cell++)
        {
            pieces[cell] = CoxDeBoor(cell);
        }

        pieces[0] = Array.ConvertAll(pieces[1], piece => LowerTail(piece, tails));
        pieces[^1] = Array.ConvertAll(pieces[^2], piece => UpperTail(piece, tails));
        byPower =
        [
            .. pieces.SelectMany(cell =>
                Enumerable
                    .Range(0, Order)
                    .Select(power => Vector256.Create(cell[0][power], cell[1][power], cell[2][power], cell[3][power]))
            ),
        ];
        cells = [.. Enumerable.Range(0, Cells).Select(cell => (Origin(cell), 1 / Width(cell), Offset(cell)))];
    }

    public double[] Knots { get; }

    public int Count => Knots.Length + 2;

    public int Cells => Knots.Length + 1;

    /// <summary>The index of the cell's first spline.</summary>
    public int Offset(int cell) => Math.Clamp(cell - 1, 0, Knots.Length - 2);

    /// <summary>
    /// A cell's polynomials are in x = (value − Origin) / Width, which runs from 0 to 1 between knots.
    /// </summary>
    public double Origin(int cell) => Knots[Math.Max(cell - 1, 0)];

    public double Width(int cell) => Knots[Offset(cell) + 1] - Knots[Offset(cell)];

    /// <summary>The x of a cell's polynomials.</summary>
    public double Local(int cell, double value) => (value - Origin(cell)) / Width(cell);

    /// <summary>The coefficients of one of a cell's four splines, lowest power first.</summary>
    public ReadOnlySpan<double> Piece(int cell, int spline) => pieces[cell][spline];

    /// <summary>
    /// Writes the four splines that are not zero at <paramref name="value"/>, and returns the index of the first.
    /// </summary>
    public int Evaluate(double value, Span<double> splines)
    {
        int cell = Axis.CellOf(Knots, value);
        double x = Local(cell, value);
        for (int j = 0; j < Order; j++)
        {
            double[] p = pieces[cell][j];
            splines[j] = p[0] + x * (p[1] + x * (p[2] + x * p[3]));
        }

        return Offset(cell);
    }

    /// <summary>Writes every spline at many values: a row for each spline, and a column for each value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void EvaluateAll(ReadOnlySpan<double> values, Matrix splines)
    {
        splines.Clear();
        int[] cellOf = ArrayPool<int>.Shared.Rent(values.Length);
        VectorKernels.Best.FindCells(Knots, values, cellOf);
        var target = splines.Data.AsSpan(splines.Offset);
        int stride = splines.Stride;
        for (int i = 0; i < values.Length; i++)
        {
            int cell = cellOf[i];
            var (origin, perWidth, offset) = cells[cell];
            var x = Vector256.Create((values[i] - origin) * perWidth);
            var powers = byPower.AsSpan(Order * cell, Order);
            var four = Vector256.MultiplyAddEstimate(powers[3], x, powers[2]);
            four = Vector256.MultiplyAddEstimate(Vector256.MultiplyAddEstimate(four, x, powers[1]), x, powers[0]);
            int first = offset * stride + i;
            target[first] = four[0];
            target[first + stride] = four[1];
            target[first + 2 * stride] = four[2];
            target[first + 3 * stride] = four[3];
        }

        ArrayPool<int>.Shared.Return(cellOf);
    }

    /// <summary>
    /// An orthonormal basis, a function in each column, of the coefficients that leave out the first spline
    /// and give no curvature at the boundary knots. It spans what R's <c>splines::ns</c> does.
    /// </summary>
    public Matrix NaturalBasis()
    {
        // Row 0 is the first spline. Rows 1 and 2 are turned toward the constraints, so the later rows satisfy them.
        const int RowsLeftOut = 3;
        var curvatures = BoundaryCurvatures();
        var basis = Matrix.Identity(Count);
        TurnRowToward(basis, 1, curvatures.Row(0));
        TurnRowToward(basis, 2, curvatures.Row(1));
        return basis.RowRange(RowsLeftOut, Count - RowsLeftOut).Transposed();
    }

    /// <summary>The line that continues a piece below x = 0.</summary>
    private static double[] LowerTail(double[] p, Tails tails) => Line(value: p[0], slope: p[1], tails);

    /// <summary>The line that continues a piece above x = 1, which is the tail's own x = 0.</summary>
    private static double[] UpperTail(double[] p, Tails tails) =>
        Line(value: p[0] + p[1] + p[2] + p[3], slope: p[1] + 2 * p[2] + 3 * p[3], tails);

    private static double[] Line(double value, double slope, Tails tails)
    {
        double keptShare = tails == Tails.Linear ? 1 : 0;
        return [value, keptShare * slope, 0, 0];
    }

    /// <summary>
    /// A Householder reflection I − 2 u uᵀ / uᵀu of an orthonormal basis. It leaves the rows before
    /// <paramref name="row"/> alone, and makes those after it orthogonal to <paramref name="direction"/>.
    /// </summary>
    private static void TurnRowToward(Matrix basis, int row, ReadOnlySpan<double> direction)
    {
        var kernels = VectorKernels.Best;
        double[] u = kernels.Product(basis, direction);
        u.AsSpan(0, row).Clear();
        u[row] += Math.CopySign(Math.Sqrt(kernels.Dot(u, u)), u[row]);

        double squaredLength = kernels.Dot(u, u);
        var along = kernels.Product(new Matrix(u, 1, u.Length), basis);
        for (int i = 0; i < u.Length; i++)
        {
            kernels.AddScaled(basis.Row(i), -2 * u[i] / squaredLength, along.Row(0));
        }
    }

    /// <summary>Half of each spline's second derivative in x: a row for the first knot, and one for the last.</summary>
    private Matrix BoundaryCurvatures()
    {
        var curvatures = Matrix.Zeros(2, Count);
        for (int j = 0; j < Order; j++)
        {
            double[] lowest = pieces[1][j];
            double[] highest = pieces[^2][j];
            curvatures[0, j] = lowest[2];
            curvatures[1, Count - Order + j] = highest[2] + 3 * highest[3];
        }

        // The first spline is left out of the basis, so it takes no part in the constraints.
        curvatures[0, 0] = 0;
        curvatures[1, 0] = 0;
        return curvatures;
    }

    /// <summary>
    /// A cell's four splines, by the Cox–de Boor recursion. A spline B that lives between the knots low and high gives
    /// w B to one spline of the next degree and (1 − w) B to the one before that, with w = (x − low) / (high − low).
    /// </summary>
    private double[][] CoxDeBoor(int cell)
    {
        // The boundary knots are repeated as often as needed.
        double Knot(int index) => Local(cell, Knots[Math.Clamp(index, 0, Knots.Length - 1)]);

        double[] one = [1, 0, 0, 0];
        double[][] splines = [one];
        for (int degree = 1; degree < Order; degree++)
        {
            var raised = new double[degree + 1][];
            raised[0] = new double[Order];
            for (int j = 0; j < degree; j++)
            {
                double low = Knot(cell - degree + j);
                double high = Knot(cell + j);
                double[] ramp = [-low / (high - low), 1 / (high - low)];
                raised[j + 1] = Polynomial.Multiply(splines[j], ramp)[..Order];
                for (int power = 0; power < Order; power++)
                {
                    raised[j][power] += splines[j][power] - raised[j + 1][power];
                }
            }

            splines = raised;
        }

        return splines;
    }
}
