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
    /// <summary>Only the cells that the data reach are kept.</summary>
    public static Axis Create(Margin margin, int id, AxisKind kind, (double Low, double High) range)
    {
        if (margin.Splines is not { } splines)
        {
            return ForLevels(margin, id, kind);
        }

        int first = Axis.CellOf(splines.Knots, range.Low),
            last = Math.Max(first, splines.Knots.Count(knot => knot < range.High));
        int cells = last + 1 - first,
            powers = kind == AxisKind.Squared ? TimeGrid.MaxPowers : BSplines.Order;
        int width = kind switch
        {
            AxisKind.Local => BSplines.Order,
            AxisKind.Squared => Matrix.Line,
            _ => Matrix.RoundUp(margin.Size, 4),
        };
        double[] origins = new double[cells],
            scales = new double[cells],
            coefficients = new double[cells * powers * width];
        int[] offsets = new int[cells];
        for (int c = 0; c < cells; c++)
        {
            (origins[c], scales[c]) = (splines.Origin(first + c), 1 / splines.Width(first + c));
            offsets[c] = kind switch
            {
                AxisKind.Local => splines.Offset(first + c),
                AxisKind.Squared => c * width,
                _ => 0,
            };
            if (margin.Tails == Tails.Flat && (first + c == 0 || first + c == splines.Cells - 1))
            {
                scales[c] = 0;
            }

            for (int j = 0; j < (kind == AxisKind.Dense ? margin.Size : powers); j++)
            {
                var piece = kind switch
                {
                    AxisKind.Local => splines.Piece(first + c, j),
                    AxisKind.Dense => margin.Piece(first + c, j),
                    _ => [],
                };
                for (int power = 0; power < powers; power++)
                {
                    coefficients[(c * powers + power) * width + j] =
                        kind == AxisKind.Squared ? (power == j ? 1 : 0) : piece[power];
                }
            }
        }

        return new(
            margin.Variable,
            id,
            splines.Knots[first..last],
            origins,
            scales,
            offsets,
            width,
            powers,
            coefficients
        );
    }

    /// <summary>
    /// From a local axis (rows) to the constant and then the margin's functions (columns),
    /// or with <paramref name="squared"/> to all products of two of those, row-major.
    /// </summary>
    public static Matrix ToFunctions(Margin margin, Axis axis, bool squared)
    {
        int size = margin.Size + 1;
        var map = Matrix.Zeros(axis.Size, squared ? size * size : size);
        if (squared && margin.Splines is { } splines)
        {
            int first =
                axis.Edges.Length > 0
                    ? Array.IndexOf(splines.Knots, axis.Edges[0])
                    : Axis.CellOf(splines.Knots, axis.Origins[0]);
            for (int c = 0; c < axis.Offsets.Length; c++)
            {
                double[][] pieces =
                [
                    [1, 0, 0, 0],
                    .. Enumerable.Range(0, margin.Size).Select(j => margin.Piece(first + c, j)),
                ];
                for (int pair = 0; pair < size * size; pair++)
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

        for (int row = 0; row < axis.Size; row++)
        {
            double[] values = [1, .. margin.Transform.Row(row)];
            for (int j = 0; j < map.Columns; j++)
            {
                map[row, j] = values[j / size] * values[j % size];
            }
        }

        return map;
    }

    private static Axis ForLevels(Margin margin, int id, AxisKind kind)
    {
        int levels = margin.Transform.Rows,
            width = kind == AxisKind.Dense ? Matrix.RoundUp(margin.Size, 4) : 1;
        double[] edges = new double[levels - 1],
            coefficients = new double[levels * width];
        int[] offsets = new int[levels];
        for (int level = 0; level < levels; level++)
        {
            edges[Math.Max(level - 1, 0)] = level;
            offsets[level] = kind == AxisKind.Dense ? 0 : level;
            (kind == AxisKind.Dense ? margin.Transform.Row(level) : [1]).CopyTo(coefficients.AsSpan(level * width));
        }

        return new(margin.Variable, id, edges, new double[levels], new double[levels], offsets, width, 1, coefficients);
    }
}
