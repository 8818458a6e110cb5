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

    public BSplines(double[] knots, Tails tails)
    {
        Knots = knots;
        pieces = new double[knots.Length + 1][][];
        for (int cell = 1; cell < knots.Length; cell++)
        {
            pieces[cell] = CoxDeBoor(cell);
        }

        double slope = tails == Tails.Linear ? 1 : 0;
        pieces[0] = Array.ConvertAll(pieces[1], p => new[] { p[0], slope * p[1], 0, 0 });
        pieces[^1] = Array.ConvertAll(pieces[^2], p =>
            new[] { p[0] + p[1] + p[2] + p[3], slope * (p[1] + 2 * p[2] + 3 * p[3]), 0, 0 }
        );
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

    public ReadOnlySpan<double> Piece(int cell, int spline) => pieces[cell][spline];

    /// <summary>
    /// Writes the four splines that are not zero at <paramref name="value"/>, and returns the index of the first.
    /// </summary>
    public int Evaluate(double value, Span<double> splines)
    {
        int cell = Axis.CellOf(Knots, value);
        double x = (value - Origin(cell)) / Width(cell);
        for (int j = 0; j < Order; j++)
        {
            double[] p = pieces[cell][j];
            splines[j] = p[0] + x * (p[1] + x * (p[2] + x * p[3]));
        }

        return Offset(cell);
    }

    /// <summary>
    /// An orthonormal basis, a function in each column, of the coefficients that leave out the first spline
    /// and give no curvature at the boundary knots. It spans what R's <c>splines::ns</c> does.
    /// </summary>
    public Matrix NaturalBasis()
    {
        var kernels = VectorKernels.Best;
        var constraints = Matrix.Zeros(2, Count);
        for (int j = 0; j < Order; j++)
        {
            constraints[0, j] = pieces[1][j][2];
            constraints[1, Count - Order + j] = pieces[^2][j][2] + 3 * pieces[^2][j][3];
        }

        constraints[0, 0] = constraints[1, 0] = 0;
        var basis = Matrix.Identity(Count);
        for (int k = 0; k < 2; k++)
        {
            // A Householder reflection turns coordinate k + 1 toward the constraint, and so the later ones away from
            // it.
            double[] u = kernels.Product(basis, constraints.Row(k));
            u.AsSpan(0, k + 1).Clear();
            u[k + 1] += Math.CopySign(Math.Sqrt(kernels.Dot(u, u)), u[k + 1]);
            var along = kernels.Product(new Matrix(u, 1, Count), basis);
            for (int i = 0; i < Count; i++)
            {
                kernels.AddScaled(basis.Row(i), -2 * u[i] / kernels.Dot(u, u), along.Row(0));
            }
        }

        return basis.RowRange(3, Count - 3).Transposed();
    }

    private double[][] CoxDeBoor(int cell)
    {
        double Knot(int index) => (Knots[Math.Clamp(index, 0, Knots.Length - 1)] - Origin(cell)) / Width(cell);
        double[][] splines =
        [
            [1, 0, 0, 0],
        ];
        for (int degree = 1; degree < Order; degree++)
        {
            var raised = new double[degree + 1][];
            raised[0] = new double[Order];
            for (int j = 0; j < degree; j++)
            {
                double low = Knot(cell - degree + j),
                    high = Knot(cell + j);
                raised[j + 1] = Polynomial.Multiply(splines[j], [-low / (high - low), 1 / (high - low)])[..Order];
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
