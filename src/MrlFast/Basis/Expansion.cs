using System.Numerics.Tensors;
using MrlFast.Numerics;

namespace MrlFast.Basis;

/// <summary>A known function βᵀb(t, z), which is evaluated for many subjects at once.</summary>
internal sealed class Expansion
{
    /// <summary>Per column, its place in <see cref="TimeFunctions"/>.</summary>
    private readonly int[] groups;

    /// <param name="basis">b.</param>
    /// <param name="coefficients">β.</param>
    public Expansion(EffectBasis basis, double[] coefficients)
    {
        Basis = basis;
        Coefficients = coefficients;
        TimeFunctions = [.. basis.Columns.Select(column => column.Time).Distinct()];
        groups = Array.ConvertAll(basis.Columns, column => Array.IndexOf(TimeFunctions, column.Time));
    }

    public EffectBasis Basis { get; }

    public double[] Coefficients { get; }

    /// <summary>The distinct factors in time, in the order of the columns.</summary>
    public Factor[] TimeFunctions { get; }

    /// <summary>The times at which the function bends.</summary>
    public IEnumerable<double> Knots =>
        Basis.Margins.Where(margin => margin.Variable == Margin.Time).SelectMany(margin => margin.Knots);

    /// <summary>The function that is the same everywhere.</summary>
    public static Expansion Constant(double value) => new(EffectBasis.Constant, [value]);

    /// <summary>The function for each subject, at their own exit.</summary>
    public double[] AtExits(Matrix subjects) =>
        VectorKernels.Best.Product(Basis.Features(subjects, atExit: true), Coefficients);

    /// <summary>
    /// The coefficient of each of <see cref="TimeFunctions"/>, a row each, with a column per subject.
    /// </summary>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    public Matrix TimeCoefficients(Matrix subjects)
    {
        var margins = Array.ConvertAll(Basis.Margins, margin => FunctionValues(margin, subjects));
        var result = Matrix.Zeros(TimeFunctions.Length, subjects.Columns);
        var product = new double[subjects.Columns];
        foreach (var (c, column) in Basis.Columns.Index())
        {
            Array.Fill(product, Coefficients[c]);
            foreach (var factor in (ReadOnlySpan<Factor>)[column.First, column.Second, column.Third])
            {
                if (!factor.IsOne)
                {
                    TensorPrimitives.Multiply(product, margins[factor.Margin].Row(factor.Function), product);
                }
            }

            TensorPrimitives.Add(result.Row(groups[c]), product, result.Row(groups[c]));
        }

        return result;
    }

    /// <summary><see cref="TimeFunctions"/>, a column each, with a row for each of the times.</summary>
    public Matrix TimeTable(double[] times)
    {
        var table = Matrix.Zeros(times.Length, TimeFunctions.Length);
        foreach (var (group, factor) in TimeFunctions.Index())
        {
            var margin = factor.IsOne ? null : Basis.Margins[factor.Margin];
            double[] values = margin is null ? [1] : new double[margin.Size];
            for (int k = 0; k < times.Length; k++)
            {
                margin?.Evaluate(times[k], values);
                table[k, group] = values[factor.Function];
            }
        }

        return table;
    }

    /// <summary>
    /// <see cref="TimeFunctions"/> as cubics: a row for each span and power, in the position within the span from 0
    /// to 1. The <paramref name="breaks"/> must include the <see cref="Knots"/> that lie between their ends.
    /// </summary>
    public Matrix Cubics(double[] breaks)
    {
        var cubics = Matrix.Zeros((breaks.Length - 1) * BSplines.Order, TimeFunctions.Length);
        for (int span = 0; span + 1 < breaks.Length; span++)
        {
            foreach (var (group, factor) in TimeFunctions.Index())
            {
                double[] cubic = factor.IsOne
                    ? [1]
                    : Basis.Margins[factor.Margin].PieceBetween(breaks[span], breaks[span + 1], factor.Function);
                for (int power = 0; power < cubic.Length; power++)
                {
                    cubics[span * BSplines.Order + power, group] = cubic[power];
                }
            }
        }

        return cubics;
    }

    /// <summary>A row for each of a margin's functions. A margin in time has none.</summary>
    private Matrix FunctionValues(Margin margin, Matrix subjects)
    {
        if (margin.Variable == Margin.Time)
        {
            return default;
        }

        double[] values = Basis.Values(margin.Variable, subjects);
        var bySubject = Matrix.Packed(values.Length, margin.Size);
        for (int i = 0; i < values.Length; i++)
        {
            margin.Evaluate(values[i], bySubject.Row(i));
        }

        return bySubject.Transposed();
    }
}
