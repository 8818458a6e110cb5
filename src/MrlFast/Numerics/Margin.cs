namespace MrlFast.Numerics;

/// <summary>A few functions of one variable: combinations of its B-splines or of its levels' indicators.</summary>
internal sealed class Margin
{
    /// <summary>The <see cref="Variable"/> of a margin in time.</summary>
    public const int Time = -1;

    /// <param name="variable">
    /// A covariate's position, or <see cref="Time"/>. The indices learnt from the modifiers are numbered below that.
    /// </param>
    /// <param name="knots">Boundary and interior knots; none for a categorical variable.</param>
    /// <param name="tails">The shape beyond the boundary knots.</param>
    /// <param name="transform">A row for each B-spline or level, and a column for each function.</param>
    public Margin(int variable, double[] knots, Tails tails, Matrix transform)
    {
        Variable = variable;
        Tails = tails;
        Transform = transform;
        Splines = knots.Length > 0 ? new(knots, tails) : null;
    }

    public int Variable { get; }

    public Tails Tails { get; }

    public BSplines? Splines { get; }

    public Matrix Transform { get; }

    public double[] Knots => Splines?.Knots ?? [];

    public int Size => Transform.Columns;

    /// <summary>The natural cubic splines on the knots, without the constant.</summary>
    public static Margin Natural(int variable, double[] knots) =>
        new(variable, knots, Tails.Linear, new BSplines(knots, Tails.Linear).NaturalBasis());

    /// <summary>An indicator for each level but the first.</summary>
    public static Margin Indicators(int variable, int levels) =>
        new(variable, [], Tails.Flat, Matrix.Identity(levels).ColumnRange(1, levels - 1));

    public void Evaluate(double value, Span<double> functions)
    {
        if (Splines is null)
        {
            Transform.Row((int)value).CopyTo(functions);
            return;
        }

        Span<double> splines = stackalloc double[BSplines.Order];
        int first = Splines.Evaluate(value, splines);
        functions[..Size].Clear();
        for (int j = 0; j < BSplines.Order; j++)
        {
            VectorKernels.Best.AddScaled(functions[..Size], splines[j], Transform.Row(first + j));
        }
    }

    /// <summary>Writes the functions at many values: a row for each function, and a column for each value.</summary>
    public void EvaluateAll(ReadOnlySpan<double> values, Matrix functions)
    {
        if (Splines is null)
        {
            for (int function = 0; function < Size; function++)
            {
                var row = functions.Row(function);
                for (int i = 0; i < values.Length; i++)
                {
                    row[i] = Transform[(int)values[i], function];
                }
            }

            return;
        }

        var splines = Scratch.RentAligned(Splines.Count, values.Length);
        Splines.EvaluateAll(values, splines);
        functions.Clear();
        VectorKernels.Best.AddProduct(functions, Transform, splines, transposeA: true);
        Scratch.Return(splines);
    }

    /// <summary>
    /// A spline margin's integrals from <paramref name="from"/> to <paramref name="to"/>, in closed form.
    /// </summary>
    public void Integrate(double from, double to, Span<double> integrals)
    {
        var splines = Splines!;
        double sign = to < from ? -1 : 1;
        double low = Math.Min(from, to);
        double high = Math.Max(from, to);
        integrals[..Size].Clear();
        for (int cell = Axis.CellOf(Knots, low); low < high; cell++)
        {
            double end = cell < Knots.Length ? Math.Min(Knots[cell], high) : high;
            double localLow = splines.Local(cell, low);
            double localEnd = splines.Local(cell, end);
            for (int j = 0; j < BSplines.Order; j++)
            {
                double integral = sign * (end - low) * MeanOfCubic(splines.Piece(cell, j), localLow, localEnd);
                VectorKernels.Best.AddScaled(integrals[..Size], integral, Transform.Row(splines.Offset(cell) + j));
            }

            low = end;
        }
    }

    /// <summary>One function's polynomial within a cell of <see cref="Splines"/>.</summary>
    public double[] Piece(int cell, int function)
    {
        var piece = new double[BSplines.Order];
        for (int j = 0; j < BSplines.Order; j++)
        {
            VectorKernels.Best.AddScaled(piece, Transform[Splines!.Offset(cell) + j, function], Splines.Piece(cell, j));
        }

        return piece;
    }

    /// <summary>One function's polynomial over a span within a cell, in the position there from 0 to 1.</summary>
    public double[] PieceBetween(double from, double to, int function)
    {
        int cell = Axis.CellOf(Knots, from);
        double width = Splines!.Width(cell);
        return Polynomial.Compose(Piece(cell, function), Splines.Local(cell, from), (to - from) / width);
    }

    /// <summary>
    /// ∫ p / (b − a) from a to b. The division is done in the algebra, so a short interval loses no digits.
    /// </summary>
    private static double MeanOfCubic(ReadOnlySpan<double> p, double a, double b)
    {
        double linear = (a + b) * p[1] / 2;
        double quadratic = (a * a + a * b + b * b) * p[2] / 3;
        double cubic = (a + b) * (a * a + b * b) * p[3] / 4;
        return p[0] + linear + quadratic + cubic;
    }
}
