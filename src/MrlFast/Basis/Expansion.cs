using MrlFast.Numerics;

namespace MrlFast.Basis;

/// <summary>A known function βᵀb(t, z), which is evaluated for many subjects at once.</summary>
internal sealed class Expansion
{
    /// <param name="basis">b.</param>
    /// <param name="coefficients">β.</param>
    public Expansion(EffectBasis basis, double[] coefficients)
    {
        Basis = basis;
        Coefficients = coefficients;
        TimeFunctions = [.. basis.Columns.Select(column => column.Time).Distinct()];
        TimeGroups = Array.ConvertAll(basis.Columns, column => Array.IndexOf(TimeFunctions, column.Time));
    }

    public EffectBasis Basis { get; }

    public double[] Coefficients { get; }

    /// <summary>The distinct factors in time, in the order of the columns.</summary>
    public Factor[] TimeFunctions { get; }

    /// <summary>Per column, its place in <see cref="TimeFunctions"/>.</summary>
    public int[] TimeGroups { get; }

    /// <summary>The times at which the function bends.</summary>
    public IEnumerable<double> Knots =>
        Basis.Margins.Where(margin => margin.Variable == Margin.Time).SelectMany(margin => margin.Knots);

    /// <summary>The function that is the same everywhere.</summary>
    public static Expansion Constant(double value) => new(EffectBasis.Constant, [value]);

    /// <summary>
    /// The same function, without the columns whose coefficient is 0 or the margins that it then lacks.
    /// </summary>
    public Expansion WithoutZeros()
    {
        int[] kept = [.. Enumerable.Range(0, Basis.Size).Where(c => c == 0 || Coefficients[c] != 0)];
        var smaller = Basis with { Columns = Array.ConvertAll(kept, c => Basis.Columns[c]) };
        return new(smaller.Trimmed(), Array.ConvertAll(kept, c => Coefficients[c]));
    }

    /// <summary>The function for each subject, at their own exit.</summary>
    public double[] AtExits(Matrix subjects)
    {
        var coefficients = TimeCoefficients(subjects);
        var times = TimeTable(subjects.Row(SubjectBlock.Exit).ToArray()).Transposed();
        var values = new double[subjects.Columns];

        for (int group = 0; group < TimeFunctions.Length; group++)
        {
            VectorKernels.Best.AddScaledProduct(values, 1, coefficients.Row(group), times.Row(group), []);
        }

        return values;
    }

    /// <summary>
    /// The coefficient of each of <see cref="TimeFunctions"/>, a row each, with a column per subject.
    /// </summary>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    public Matrix TimeCoefficients(Matrix subjects)
    {
        using var margins = new MarginRows(Basis, subjects);
        var result = Matrix.Zeros(TimeFunctions.Length, subjects.Columns);
        margins.AddColumns(Coefficients, TimeGroups, result);
        return result;
    }

    /// <summary>
    /// A table's rows of weights on <see cref="TimeFunctions"/>, applied to each subject. It is scratch, to be
    /// returned.
    /// </summary>
    /// <param name="timeTable">Such as <see cref="TimeTable"/> or <see cref="Cubics"/>.</param>
    /// <param name="margins">The subjects' functions of the covariates.</param>
    /// <param name="subjects">Their number.</param>
    public Matrix RentValues(Matrix timeTable, MarginRows margins, int subjects)
    {
        var coefficients = Scratch.RentAligned(TimeFunctions.Length, subjects);
        coefficients.Clear();
        margins.AddColumns(Coefficients, TimeGroups, coefficients);
        var values = Scratch.RentAligned(timeTable.Rows, subjects);
        values.Clear();
        VectorKernels.Best.AddProduct(values, timeTable, coefficients);
        Scratch.Return(coefficients);
        return values;
    }

    /// <summary><see cref="TimeFunctions"/>, a column each, with a row for each of the times.</summary>
    public Matrix TimeTable(double[] times)
    {
        var byFunction = Matrix.Zeros(TimeFunctions.Length, times.Length);
        var values = default(Matrix);
        if (Array.Find(Basis.Margins, margin => margin.Variable == Margin.Time) is { } inTime)
        {
            values = Matrix.Zeros(inTime.Size, times.Length);
            inTime.EvaluateAll(times, values);
        }

        foreach (var (group, factor) in TimeFunctions.Index())
        {
            byFunction.Row(group).Fill(1);
            (factor.IsOne ? [] : values.Row(factor.Function)).CopyTo(byFunction.Row(group));
        }

        return byFunction.Transposed();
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
}
