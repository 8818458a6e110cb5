using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Equations;
using MrlFast.Text;
using static MrlFast.CellText;

namespace MrlFast.Findings;

/// <summary>
/// The one causal assumption that data can check: both arms are present, at entry and for as long as the effect is
/// read.
/// </summary>
internal sealed class OverlapCheck
{
    /// <summary>A level is reported when one arm lacks it although this many were expected.</summary>
    private const int ExpectedInArm = 8;

    private const int Subjects = 4000,
        Bins = 20;

    private readonly CohortProfile profile;
    private readonly RiskCounts counts;

    public OverlapCheck(FitContext context, PassReport passes)
    {
        (profile, counts) = (context.Profile, passes.AtRisk);
        bool dose = context.Run.Options.Dose;
        long[] control = counts.AtRisk(0),
            treated = counts.AtRisk(1);
        int last = Enumerable
            .Range(0, control.Length)
            .LastOrDefault(k => Math.Min(control[k], treated[k]) >= RiskCounts.FewestInCohort);
        var sample = profile.Sample.Uniform(Subjects);
        double[] propensities = context.Nuisance.Propensities(sample, sample.Entries, profile.Sample.Hash);
        long[][] histograms = [new long[Bins], new long[Bins]];
        for (int i = 0; i < sample.Count; i++)
        {
            histograms[sample.Treatments[i] > counts.Split ? 1 : 0][
                Math.Min((int)(propensities[i] * Bins), Bins - 1)
            ]++;
        }

        Summary = new()
        {
            Times = counts.Times,
            ControlAtRisk = control,
            TreatedAtRisk = treated,
            ControlPropensities = histograms[0],
            TreatedPropensities = histograms[1],
            TooFewFrom = last + 1 < control.Length ? counts.Times[last] : null,
            BoundedPropensities = passes.Bounded.Propensities,
            BoundedHazards = passes.Bounded.Hazards,
        };

        Warnings.AddRange(profile.Covariates.Select(Separation).OfType<string>());
        if (
            !dose && propensities.Average(propensity => propensity is < 0.01 or > 0.99 ? 1.0 : 0) is > 0.1 and var share
        )
        {
            Warnings.Add(
                $"Poor overlap: the covariates all but decide the treatment of {Wording.Percent(share)} of subjects "
                    + "(a propensity under 0.01 or over 0.99). The data say little about the effect for them."
            );
        }

        if (Summary.TooFewFrom is { } time)
        {
            string arm =
                treated[last + 1] < control[last + 1]
                    ? (dose ? "high-dose half" : "treated arm")
                    : (dose ? "low-dose half" : "control arm");
            Warnings.Add(
                $"From {Printable(profile.TimeName)} {Wording.Number(time)} on, the {arm} has too few at risk (under "
                    + $"{RiskCounts.FewestInCohort}). Later effects are extrapolations."
            );
        }

        Warnings.AddRange(Ties.Warning(profile) is { } ties ? [ties] : []);
        if (profile.Totals.EventCount < 50)
        {
            Warnings.Add($"With only {Count(profile.Totals.EventCount, "event")}, the intervals and tests are rough.");
        }
    }

    public OverlapSummary Summary { get; }

    public List<string> Warnings { get; } = [];

    private string? Separation(Covariate covariate, int index)
    {
        var sample = profile.Uniform;
        Extent[] extents = [Extent.Empty, Extent.Empty];
        int[] totals = new int[2];
        var levels = new int[2, covariate.Levels.Count + 1];
        Span<double> values = sample.Covariate(index),
            treatments = sample.Treatments;
        for (int i = 0; i < values.Length; i++)
        {
            int arm = treatments[i] > counts.Split ? 1 : 0;
            extents[arm] = extents[arm].With(values[i]);
            totals[arm]++;
            levels[arm, covariate.IsCategorical ? (int)values[i] : 0]++;
        }

        string[] oneArm =
        [
            .. covariate.Levels.Where(
                (_, level) =>
                    Enumerable
                        .Range(0, 2)
                        .Any(arm =>
                            levels[arm, level] == 0
                            && (double)levels[1 - arm, level] * totals[arm] / sample.Count >= ExpectedInArm
                        )
            ),
        ];
        bool apart =
            !covariate.IsCategorical
            && totals.Min() >= 5
            && (extents[0].High < extents[1].Low || extents[1].High < extents[0].Low);
        return oneArm.Length == 0 && !apart
            ? null
            : $"No overlap: column {Quote(covariate.Name)} separates the "
                + $"arms{(apart ? "" : $" at {List(oneArm, 5)}")}, so the data do not show the effect there. "
                + "Restrict the cohort to subjects who could get either treatment.";
    }
}
