using MrlFast.Cohorts;
using MrlFast.Learners.Hazards;
using MrlFast.Platform;

namespace MrlFast.Nuisance;

/// <summary>
/// Learns the hazard by which rounded times are spread, by spreading the sample and refitting in turn.
/// </summary>
internal static class SpreadingPilot
{
    /// <summary>
    /// Each round leaves a small part of the error before it, unless most have the event in one step.
    /// </summary>
    private const int MostRounds = 6;

    /// <summary>The pilot has settled when a round moves the mean exit by less than this many steps.</summary>
    private const double SettledShift = 0.001;

    /// <summary>The cohort with its rounded times spread, or <paramref name="scanned"/> if they are to stay.</summary>
    public static ScannedCohort SpreadIfRounded(Table table, ScannedCohort scanned, FitRun run, Spools? spools = null)
    {
        var options = run.Options;
        bool mayBeRounded = options.Rounded is null
            ? options.Method == FitMethod.Adaptive && LatticeSearch.TiesAreCommon(scanned.Profile)
            : options.Rounded != TimeRounding.No;
        if (!mayBeRounded)
        {
            return scanned;
        }

        // The horizon applies to the spread times, so those recorded beyond it are needed too.
        using var timer = run.Time("rounded times");
        var recorded = options.Horizon is null
            ? scanned
            : FirstPass.Run(table, options with { Horizon = null }, run.Workers, spools);
        if (RoundedTimes.Of(recorded.Profile, options) is not { } rounded)
        {
            return scanned;
        }

        var rows = new RewrittenRows(
            recorded,
            Learn(recorded, rounded, run),
            options.Horizon ?? double.PositiveInfinity
        );
        var spread = rows.Survey(run.Workers);
        return spread with { Profile = spread.Profile with { Rounded = rounded } };
    }

    private static Spreading Learn(ScannedCohort recorded, RoundedTimes rounded, FitRun run)
    {
        var (profile, options) = (recorded.Profile, run.Options);
        var censoring = new IntervalCensoring(profile, rounded, recorded.Roster);

        // It starts from the crude rate, which times rounded down to 0 can make far too high.
        double logRate = Math.Log(Math.Min(profile.EventRate, 1 / rounded.Step));
        var hazard = new HazardModel([], [HazardTerm.Constant], [logRate], TimeScale: 1);
        var rule = new Spreading(rounded, censoring, hazard, recorded.Roster, profile.Sample.Hash);

        var selection = profile.Sample.Draw(options.SelectionSample);
        hazard = HazardRegression.Fit(
            Spread(selection, rule),
            profile.Covariates,
            withTreatment: true,
            run.Workers.Cancellation
        );

        var sample = profile.Sample.Draw(options.NuisanceSample);
        var previous = Spread(sample, rule);
        for (int round = 0; round < MostRounds; round++)
        {
            run.Workers.Cancellation.ThrowIfCancellationRequested();
            var current = Spread(sample, rule with { Pilot = hazard });
            hazard = HazardRegression.Refit(hazard, current);
            if (round > 0 && MeanShift(previous, current) < SettledShift * rounded.Step)
            {
                break;
            }

            previous = current;
        }

        // Ranks on unlike processors may differ in the last bits, so all take the first one's.
        return rule with
        {
            Pilot = options.Team.Gather(hazard)[0],
        };
    }

    private static Subjects Spread(Subjects sample, Spreading rule)
    {
        var copy = sample.Copy();
        rule.Rewrite(copy);
        return copy;
    }

    private static double MeanShift(Subjects previous, Subjects current) =>
        Enumerable.Range(0, current.Count).Average(i => Math.Abs(current.Exits[i] - previous.Exits[i]));
}
