namespace MrlFast;

/// <summary>
/// A covariate as the fit saw it. In a large cohort the mean, quartiles and shares come from the training sample.
/// </summary>
public sealed record Covariate
{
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

    internal bool IsCategorical => Levels.Count > 0;
}
