using MrlFast.Numerics;

namespace MrlFast.Basis;

/// <summary>
/// The functions b(t, z) in τ = βᵀb. The first is the intercept. Bases that are summed in one pass share their margins.
/// </summary>
internal sealed record EffectBasis(Margin[] Margins, BasisColumn[] Columns)
{
    /// <summary>The indices: variables that are computed from the modifiers.</summary>
    public Score[] Scores { get; init; } = [];

    /// <summary>The basis of a constant effect.</summary>
    public static EffectBasis Constant { get; } = new([], [BasisColumn.Intercept]);

    public int Size => Columns.Length;

    /// <summary>
    /// A row for each subject: the part of each function that does not depend on time, or with
    /// <paramref name="atExit"/> all of it.
    /// </summary>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="atExit">Whether to include the factor in time, at the subject's exit.</param>
    public Matrix Features(Matrix subjects, bool atExit = false)
    {
        var features = Matrix.Zeros(subjects.Columns, Size);
        double[][] variables = Array.ConvertAll(Margins, margin => Values(margin.Variable, subjects));

        // One subject's values lie in one array: the constant, and then each margin's functions.
        var starts = new int[Margins.Length + 1];
        starts[0] = 1;
        for (int m = 0; m < Margins.Length; m++)
        {
            starts[m + 1] = starts[m] + Margins[m].Size;
        }

        var values = new double[starts[^1]];
        Array.Fill(values, 1);
        int Place(Factor factor) => factor.IsOne ? 0 : starts[factor.Margin] + factor.Function;
        var places = Array.ConvertAll(Columns, column =>
            (Place(column.First), Place(column.Second), Place(column.Third), Place(column.Time))
        );
        for (int i = 0; i < subjects.Columns; i++)
        {
            for (int m = 0; m < Margins.Length; m++)
            {
                if (atExit || Margins[m].Variable != Margin.Time)
                {
                    Margins[m].Evaluate(variables[m][i], values.AsSpan(starts[m], Margins[m].Size));
                }
            }

            var row = features.Row(i);
            for (int c = 0; c < row.Length; c++)
            {
                var (first, second, third, time) = places[c];
                row[c] = values[first] * values[second] * values[third] * values[time];
            }
        }

        return features;
    }

    /// <summary>The same functions, with only the margins that they use.</summary>
    public EffectBasis Trimmed()
    {
        var factors = Columns.SelectMany(column => column.Factors);
        int[] used = [.. factors.Select(factor => factor.Margin).Distinct().Order()];
        Factor Moved(Factor factor) =>
            factor.IsOne ? factor : factor with { Margin = Array.IndexOf(used, factor.Margin) };
        BasisColumn Renumbered(BasisColumn column) =>
            new(Moved(column.First), Moved(column.Second), Moved(column.Third), Moved(column.Time));

        return this with
        {
            Margins = Array.ConvertAll(used, m => Margins[m]),
            Columns = Array.ConvertAll(Columns, Renumbered),
        };
    }

    /// <summary>The distinct parts of the functions that do not depend on time.</summary>
    public EffectBasis WithoutTime() =>
        this with
        {
            Columns = [.. Columns.Select(column => column with { Time = Factor.One }).Distinct()],
        };

    /// <summary>Each subject's value of a <see cref="Margin.Variable"/>. Time is their exit.</summary>
    public double[] Values(int variable, Matrix subjects)
    {
        bool isIndex = variable < Margin.Time;
        if (isIndex)
        {
            return Scores[Score.Index(variable)].Evaluate(subjects);
        }

        int row = variable == Margin.Time ? SubjectBlock.Exit : SubjectBlock.FirstCovariate + variable;
        return subjects.Row(row).ToArray();
    }
}
