using MrlFast.Numerics;

namespace MrlFast.Equations;

/// <summary>
/// The products of two time margins' functions under one measure. A margin of −1 is the constant, and First ≥ Second.
/// </summary>
internal sealed record TimeFunctions(Measure Measure, int First, int Second, Margin[] Margins)
{
    public int FirstSize => First < 0 ? 1 : Margins[First].Size;

    public int SecondSize => Second < 0 ? 1 : Margins[Second].Size;

    public TimeAxis Axis
    {
        get
        {
            int count = Index(FirstSize - 1, SecondSize - 1) + 1;
            return new(
                Measure,
                count == 1 ? 1 : Matrix.RoundUp(count, count > 4 ? Matrix.Line : 4),
                Measure is Measure.Gram or Measure.Variance ? TimeGrid.MaxPowers : BSplines.Order
            );
        }
    }

    /// <summary>A margin's products with itself are symmetric, and stored once.</summary>
    public int Index(int first, int second) =>
        First != Second
            ? first * SecondSize + second
            : Math.Max(first, second) * (Math.Max(first, second) + 1) / 2 + Math.Min(first, second);

    /// <summary>This axis's part of <see cref="TimeGrid.Coefficients"/>.</summary>
    public double[] Coefficients(double[] breaks)
    {
        var (_, width, powers) = Axis;
        var coefficients = new double[(breaks.Length - 1) * powers * width];
        for (int span = 0; span + 1 < breaks.Length; span++)
        {
            double[][] firsts = Pieces(First, breaks[span], breaks[span + 1]),
                seconds = Pieces(Second, breaks[span], breaks[span + 1]);
            for (int i = 0; i < firsts.Length; i++)
            {
                for (int j = 0; j < (First == Second ? i + 1 : seconds.Length); j++)
                {
                    double[] product = Polynomial.Multiply(firsts[i], seconds[j]);
                    for (int power = 0; power < product.Length; power++)
                    {
                        coefficients[(span * powers + power) * width + Index(i, j)] = product[power];
                    }
                }
            }
        }

        return coefficients;
    }

    private double[][] Pieces(int index, double from, double to)
    {
        if (index < 0)
        {
            return
            [
                [1],
            ];
        }

        var margin = Margins[index];
        return [.. Enumerable.Range(0, margin.Size).Select(function => margin.PieceBetween(from, to, function))];
    }
}
