using MrlFast.Basis;
using MrlFast.Numerics;

namespace MrlFast.Equations;

internal enum AxisKind
{
    /// <summary>The four B-splines of a value's cell, or its level's indicator.</summary>
    Local,

    /// <summary>The powers 0 to 6 within a value's cell, for a margin that multiplies itself.</summary>
    Squared,

    /// <summary>The margin's own functions.</summary>
    Dense,
}

/// <summary>A covariate's margin as the kernels see it, and the way back.</summary>
internal static class MarginAxes
{
    /// <summary>An <see cref="Axis.Width"/> above 1 is a multiple of this.</summary>
    private const int WidthMultiple = 4;

    /// <summary>A margin's axis of one kind, over a block's row for a <see cref="Margin.Variable"/>.</summary>
    public static Axis InBlock(Margin margin, int variable, int id, AxisKind kind, IReadOnlyList<Covariate> covariates)
    {
        if (variable >= 0)
        {
            return Create(margin, id, kind, (covariates[variable].Minimum, covariates[variable].Maximum));
        }

        // A learnt index has no known range, and its row in a block follows those that were read.
        var axis = Create(margin, id, kind, (double.MinValue, double.MaxValue));
        return axis with { Variable = covariates.Count + Subjects.ExtraRows + Score.Index(variable) };
    }

    /// <summary>A margin's axis of one kind.</summary>
    /// <param name="margin">The margin.</param>
    /// <param name="id">The margin's number, which marks the axes that share their cells.</param>
    /// <param name="kind">The functions that the axis holds.</param>
    /// <param name="range">The variable's extremes. Only the cells that they reach are kept.</param>
    public static Axis Create(Margin margin, int id, AxisKind kind, (double Low, double High) range)
    {
        if (margin.Splines is not { } splines)
        {
            return ForLevels(margin, id, kind);
        }

        int first = Axis.CellOf(splines.Knots, range.Low);
        int last = Math.Max(first, splines.Knots.Count(knot => knot < range.High));
        int cells = last + 1 - first;
        var (width, powers) = kind switch
        {
            AxisKind.Local => (BSplines.Order, BSplines.Order),
            AxisKind.Squared => (Matrix.Line, TimeGrid.MaxPowers),
            _ => (Matrix.RoundUp(margin.Size, WidthMultiple), BSplines.Order),
        };

        var origins = new double[cells];
        var scales = new double[cells];
        var offsets = new int[cells];
        var coefficients = new double[cells * powers * width];
        for (int c = 0; c < cells; c++)
        {
            int cell = first + c;
            bool isFlat = margin.Tails == Tails.Flat && (cell == 0 || cell == splines.Cells - 1);
            origins[c] = splines.Origin(cell);
            scales[c] = isFlat ? 0 : 1 / splines.Width(cell);
            offsets[c] = kind switch
            {
                AxisKind.Local => splines.Offset(cell),
                AxisKind.Squared => c * width,
                _ => 0,
            };
            WritePolynomials(margin, cell, kind, coefficients.AsSpan(c * powers * width, powers * width), width);
        }

        double[] edges = splines.Knots[first..last];
        return new(margin.Variable, id, edges, origins, scales, offsets, width, powers, coefficients);
    }

    /// <summary>
    /// From a local axis (rows) to the constant and then the margin's functions (columns),
    /// or with <paramref name="squared"/> to all products of two of those, row-major.
    /// </summary>
    public static Matrix ToFunctions(Margin margin, Axis axis, bool squared)
    {
        if (squared && margin.Splines is { } splines)
        {
            return PowersToProducts(margin, splines, axis);
        }

        // Without squaring, these are the first products alone: the constant times each function.
        int size = margin.Size + 1;
        var map = Matrix.Zeros(axis.Size, squared ? size * size : size);
        for (int row = 0; row < axis.Size; row++)
        {
            double[] values = [1, .. margin.Transform.Row(row)];
            for (int pair = 0; pair < map.Columns; pair++)
            {
                map[row, pair] = values[pair / size] * values[pair % size];
            }
        }

        return map;
    }

    /// <summary>One cell's part of <see cref="Axis.Coefficients"/>: [power][function].</summary>
    private static void WritePolynomials(Margin margin, int cell, AxisKind kind, Span<double> target, int width)
    {
        if (kind == AxisKind.Squared)
        {
            // Function j is the power j itself.
            for (int power = 0; power < TimeGrid.MaxPowers; power++)
            {
                target[power * width + power] = 1;
            }

            return;
        }

        int functions = kind == AxisKind.Dense ? margin.Size : BSplines.Order;
        for (int j = 0; j < functions; j++)
        {
            var piece = kind == AxisKind.Dense ? margin.Piece(cell, j) : margin.Splines!.Piece(cell, j);
            for (int power = 0; power < BSplines.Order; power++)
            {
                target[power * width + j] = piece[power];
            }
        }
    }

    /// <summary>
    /// Within a cell, a product of two functions is a polynomial. Its coefficients map the cell's powers to it.
    /// </summary>
    private static Matrix PowersToProducts(Margin margin, BSplines splines, Axis axis)
    {
        // The axis may lack the margin's first cells. The cell that ends at knot k is cell k.
        int firstCell =
            axis.Edges.Length > 0
                ? Array.IndexOf(splines.Knots, axis.Edges[0])
                : Axis.CellOf(splines.Knots, axis.Origins[0]);

        int size = margin.Size + 1;
        var map = Matrix.Zeros(axis.Size, size * size);
        var pieces = new double[size][];
        pieces[0] = [1, 0, 0, 0];
        for (int c = 0; c < axis.Offsets.Length; c++)
        {
            for (int j = 0; j < margin.Size; j++)
            {
                pieces[j + 1] = margin.Piece(firstCell + c, j);
            }

            for (int pair = 0; pair < map.Columns; pair++)
            {
                double[] product = Polynomial.Multiply(pieces[pair / size], pieces[pair % size]);
                for (int power = 0; power < product.Length; power++)
                {
                    map[axis.Offsets[c] + power, pair] = product[power];
                }
            }
        }

        return map;
    }

    /// <summary>A cell for each level, in which the functions are constants.</summary>
    private static Axis ForLevels(Margin margin, int id, AxisKind kind)
    {
        int levels = margin.Transform.Rows;
        int width = kind == AxisKind.Dense ? Matrix.RoundUp(margin.Size, WidthMultiple) : 1;
        var offsets = new int[levels];
        var coefficients = new double[levels * width];
        for (int level = 0; level < levels; level++)
        {
            if (kind == AxisKind.Dense)
            {
                margin.Transform.Row(level).CopyTo(coefficients.AsSpan(level * width));
            }
            else
            {
                offsets[level] = level;
                coefficients[level] = 1;
            }
        }

        double[] edges = [.. Enumerable.Range(1, levels - 1).Select(level => (double)level)];
        var origins = new double[levels];
        var scales = new double[levels];
        return new(margin.Variable, id, edges, origins, scales, offsets, width, Powers: 1, coefficients);
    }
}
