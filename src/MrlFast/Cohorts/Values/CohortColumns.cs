namespace MrlFast.Cohorts.Values;

/// <summary>A cohort whose columns have their parts and their readings, ready for the first pass.</summary>
/// <param name="Table">With times and dates as numbers.</param>
/// <param name="Roles">Of its columns.</param>
/// <param name="Reading">What made it from the source.</param>
internal sealed record CohortColumns(Table Table, ColumnRoles Roles, ValueReading Reading)
{
    public TimeUnit? Unit { get; init; }

    public ValueKind? TimeKind { get; init; }

    public IReadOnlyList<string> Notices { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>A cohort read as an earlier one was.</summary>
    /// <param name="source">The rows.</param>
    /// <param name="reading">The earlier one's.</param>
    /// <param name="covariates">The earlier one's, whose levels these take.</param>
    /// <param name="options">Name the other columns.</param>
    public static CohortColumns Like(
        Table source,
        ValueReading reading,
        IReadOnlyList<Covariate> covariates,
        FitOptions options
    )
    {
        var table = InterpretedTable.Of(ValueLabels.ForModel(source, covariates, reading, options), reading, options);
        var named = options with
        {
            Covariates = [.. covariates.Select(covariate => covariate.Name)],
            Origin = reading.Origin,
            Modifiers = [],
            Factors = [],
            Exclude = [],
        };
        var roles = ColumnRoles.Resolve(table, named);
        ColumnRoles.Candidate[] candidates =
        [
            .. roles.Covariates.Select(
                (candidate, c) =>
                    c < covariates.Count
                        ? candidate with
                        {
                            IsFactor = covariates[c].IsCategorical,
                            MissingOf = covariates[c].MissingOf,
                            KnownLevels = covariates[c].Levels,
                        }
                        : candidate
            ),
        ];
        return new(table, roles with { Covariates = candidates }, reading);
    }
}
