using System.Text.Json.Serialization;

namespace MrlFast;

/// <summary>
/// A covariate as the fit saw it. In a large cohort the mean, quartiles and shares come from the training sample.
/// </summary>
public sealed record Covariate
{
    /// <summary>With <see cref="MissingValues.Keep"/>, the level of those who lack a categorical covariate.</summary>
    internal const string MissingLevel = "(missing)";

    /// <summary>The column's name.</summary>
    public string Name { get; init; } = "";

    /// <summary>Whether the effect may vary with it.</summary>
    public bool IsModifier { get; init; }

    /// <summary>The values of a categorical or two-valued covariate. A continuous one has none.</summary>
    public IReadOnlyList<string> Levels { get; init; } = [];

    /// <summary>The share of the cohort at each level.</summary>
    public IReadOnlyList<double> Shares { get; init; } = [];

    /// <summary>A continuous covariate's least value.</summary>
    public double Minimum { get; init; }

    /// <summary>A continuous covariate's greatest value.</summary>
    public double Maximum { get; init; }

    /// <summary>A continuous covariate's mean.</summary>
    public double Mean { get; init; }

    /// <summary>A continuous covariate's three quartiles.</summary>
    public IReadOnlyList<double> Quartiles { get; init; } = [];

    /// <summary>
    /// Null unless it holds dates or durations. A date's numbers here are calendar years with a fraction:
    /// 1970, plus the days since then over 365.25.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ValueKind? Kind { get; init; }

    /// <summary>
    /// With <see cref="MissingValues.Keep"/>, the round number that stands in for a continuous covariate's missing
    /// values. The next covariate then says who has it, and the mean and the quartiles are those of the others.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Fill { get; init; }

    /// <summary>
    /// If this covariate says who lacks another, that one's name. Its levels are "no" and "yes", and it has no column
    /// of its own in the data.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? MissingOf { get; init; }

    internal bool IsCategorical => Levels.Count > 0;

    /// <summary>The column of the data that it comes from.</summary>
    internal string Column => MissingOf ?? Name;

    /// <summary>Whether the fit kept subjects who lack it.</summary>
    internal bool HasGaps => Fill is not null || Levels.Contains(MissingLevel);
}
