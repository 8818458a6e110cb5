using MrlFast.Cohorts.Values;

namespace MrlFast.Cohorts;

/// <summary>
/// The options that say how a cohort's rows were read, kept with its model so that a report can read them again.
/// </summary>
internal sealed record CohortCoding(
    string? EventValue,
    string[] Competing,
    string? Treated,
    string? Control,
    string? Entry,
    string? Weights,
    double? Horizon,
    bool DropsMissing
)
{
    public string? Id { get; init; }

    /// <summary>Null before format 3.</summary>
    public string[]? Censored { get; init; }

    /// <summary>Null before format 3, which took every cell as it came.</summary>
    public ValueReading? Reading { get; init; }

    public static CohortCoding Of(FitOptions options, ValueReading reading) =>
        new(
            options.EventValue,
            [.. options.Competing],
            options.Treated,
            options.Control,
            options.Entry,
            options.Weights,
            options.Horizon,
            options.Missing == MissingValues.Drop
        )
        {
            Id = options.Id,
            Censored = [.. options.Censored],
            Reading = reading,
        };

    /// <summary>They leave the covariates to <see cref="CohortColumns.Like"/>.</summary>
    public FitOptions ToOptions(ModelSummary summary) =>
        new()
        {
            Time = summary.Time,
            Event = summary.Event,
            Treatment = summary.Treatment,
            Dose = summary.IsDose,
            Censored = Censored ?? [],
            EventValue = EventValue,
            Competing = Competing,
            Treated = Treated,
            Control = Control,
            Entry = Entry,
            Weights = Weights,
            Id = Id,
            Horizon = Horizon,
            Missing = DropsMissing ? MissingValues.Drop : MissingValues.Error,
            Seed = summary.Seed,
        };
}
