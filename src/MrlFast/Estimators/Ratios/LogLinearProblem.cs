using MrlFast.Basis;
using MrlFast.Equations.Linearised;
using MrlFast.Estimators.Adaptive;
using MrlFast.Shrinkage;

namespace MrlFast.Estimators.Ratios;

/// <summary>A logarithm βᵀb to be fitted: of a hazard, or of a hazard ratio.</summary>
/// <param name="Stage">What to call the work in reports of progress.</param>
/// <param name="Margins">Its modes.</param>
/// <param name="Unit">The size of a change in it that is large.</param>
/// <param name="LineariseAt">Its equations about a current fit.</param>
/// <param name="Events">Some of the events, at which the steps are watched.</param>
internal sealed record LogLinearProblem(
    string Stage,
    AdaptiveMargins Margins,
    double Unit,
    Func<Expansion, Linearisation> LineariseAt,
    Subjects Events
)
{
    /// <summary>Those of the <see cref="Margins"/>.</summary>
    public Score[] Indices { get; init; } = [];

    /// <summary>Whether it may well be constant over time, or between patients: see <see cref="GroupScale"/>.</summary>
    public bool HasGroupScales { get; init; }

    /// <summary>The share of a step that may be taken: all, unless it moves some event's logarithm too far.</summary>
    public double SafeShare(EffectBasis basis, double[] step)
    {
        var watched = Events.Values.ColumnRange(0, Math.Min(Events.Count, RatioConstants.Scoring.CheckedEvents));
        double[] changes = new Expansion(basis, step).AtExits(watched);
        return Math.Min(1, RatioConstants.Scoring.LongestStep / changes.Max(Math.Abs));
    }
}

/// <summary>A fitted logarithm.</summary>
/// <param name="Function">βᵀb.</param>
/// <param name="Covariance">Of β.</param>
internal sealed record LogFit(Expansion Function, Matrix Covariance)
{
    /// <summary>Its last step. Null for a <see cref="RoughFit"/>.</summary>
    public AdaptiveSolution? Solution { get; init; }
}
