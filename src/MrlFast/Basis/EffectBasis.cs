using MrlFast.Numerics;

namespace MrlFast.Basis;

/// <summary>One function of one margin.</summary>
internal readonly record struct Factor(int Margin, int Function)
{
    /// <summary>The constant 1.</summary>
    public static Factor One => new(-1, 0);

    public bool IsOne => Margin < 0;
}

/// <summary>A basis function f(z) · s(t): up to three covariate factors, in order of margin, and one in time.</summary>
internal readonly record struct BasisColumn(Factor First, Factor Second, Factor Third, Factor Time)
{
    public static BasisColumn Intercept => new(Factor.One, Factor.One, Factor.One, Factor.One);

    public Factor[] Covariates =>
        First.IsOne ? []
        : Second.IsOne ? [First]
        : Third.IsOne ? [First, Second]
        : [First, Second, Third];

    public Factor[] Factors => Time.IsOne ? Covariates : [.. Covariates, Time];

    public static BasisColumn Of(IReadOnlyList<Margin> margins, params ReadOnlySpan<Factor> factors)
    {
        var column = Intercept;
        foreach (var factor in factors)
        {
            column =
                margins[factor.Margin].Variable == Margin.Time ? column with { Time = factor }
                : column.First.IsOne || factor.Margin < column.First.Margin
                    ? new(factor, column.First, column.Second, column.Time)
                : column.Second.IsOne || factor.Margin < column.Second.Margin
                    ? new(column.First, factor, column.Second, column.Time)
                : column with { Third = factor };
        }

        return column;
    }
}

/// <summary>
/// The functions b(t, z) in τ = βᵀb. The first is the intercept. Bases that are summed in one pass share their margins.
/// </summary>
internal sealed record EffectBasis(Margin[] Margins, BasisColumn[] Columns)
{
    /// <summary>The variables that are computed from the modifiers.</summary>
    public Score[] Scores { get; init; } = [];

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
        int[] starts =
        [
            .. Enumerable.Range(0, Margins.Length + 1).Select(m => 1 + Margins.Take(m).Sum(margin => margin.Size)),
        ];
        double[] values = [.. Enumerable.Repeat(1.0, starts[^1])];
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
        int[] used =
        [
            .. Columns.SelectMany(column => column.Factors).Select(factor => factor.Margin).Distinct().Order(),
        ];
        Factor Moved(Factor factor) =>
            factor.IsOne ? factor : factor with { Margin = Array.IndexOf(used, factor.Margin) };
        return this with
        {
            Margins = Array.ConvertAll(used, m => Margins[m]),
            Columns = Array.ConvertAll(Columns, c => new BasisColumn(
                Moved(c.First),
                Moved(c.Second),
                Moved(c.Third),
                Moved(c.Time)
            )),
        };
    }

    /// <summary>The distinct parts of the functions that do not depend on time.</summary>
    public EffectBasis WithoutTime() =>
        this with
        {
            Columns = [.. Columns.Select(column => column with { Time = Factor.One }).Distinct()],
        };

    private double[] Values(int variable, Matrix subjects) =>
        variable < Margin.Time
            ? Scores[Score.Index(variable)].Evaluate(subjects)
            : subjects
                .Row(variable == Margin.Time ? SubjectBlock.Exit : SubjectBlock.FirstCovariate + variable)
                .ToArray();
}
