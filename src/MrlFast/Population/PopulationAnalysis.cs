using MrlFast.Cohorts;
using MrlFast.Estimators;
using MrlFast.Nuisance;
using MrlFast.Platform;

namespace MrlFast.Populations;

/// <summary>What the population's analysis adds to a summary, but for its pointwise intervals.</summary>
internal sealed record PopulationFindings
{
    public static PopulationFindings None { get; } = new();

    public PopulationSummary? Summary { get; init; }

    public PopulationEffect[] Effects { get; init; } = [];

    public SubgroupEffect[] Subgroups { get; init; } = [];

    public TargetingSummary? Targeting { get; init; }

    public PopulationErrors? Errors { get; init; }

    public Remark[] Notices { get; init; } = [];

    public Remark[] Warnings { get; init; } = [];
}

/// <summary>
/// The doubly robust risks of a population, and the evidence on who gains most. The sample settles who is in it, the
/// times and the subgroups. One pass then sums every subject's terms.
/// </summary>
internal sealed class PopulationAnalysis : IDisposable
{
    private const string Stage = "population";

    private readonly ScannedCohort cohort;
    private readonly FitRun run;
    private readonly PopulationObstacle? obstacle;
    private readonly BackgroundWork<Settled> settled;

    /// <summary>Starts on what the sample settles.</summary>
    /// <param name="cohort">This rank's rows.</param>
    /// <param name="nuisance">Its nuisance functions.</param>
    /// <param name="run">The options and the threads.</param>
    /// <param name="alter">Changes the working models, for studies of what a wrong one does.</param>
    public PopulationAnalysis(
        ScannedCohort cohort,
        CrossFitting nuisance,
        FitRun run,
        Func<WorkingModels, WorkingModels>? alter
    )
    {
        (this.cohort, this.run) = (cohort, run);
        obstacle = PopulationDesign.ObstacleIn(cohort);

        // Another learner's folds are trained again, which takes the team.
        bool canStart = obstacle is null && nuisance.Compared is not null;
        settled = canStart
            ? run.Meanwhile(background => Settle(nuisance, background, alter))
            : new(_ => Settle(nuisance, run, alter), startsNow: false, run.Workers.Cancellation);
    }

    private CohortProfile Profile => cohort.Profile;

    private FitOptions Options => run.Options;

    /// <param name="fitOutOfFold">Gives each fold's effect from other folds.</param>
    public PopulationFindings Run(Func<OutOfFoldEffect?[]> fitOutOfFold)
    {
        if (
            obstacle is not null
            || run.Timed(Stage, settled.Result) is not (var models, var membership, { } times, var few)
        )
        {
            return new() { Notices = [new NoPopulation(obstacle ?? PopulationObstacle.TooFew)] };
        }

        var effects = Profile.Covariates.Length > 0 ? fitOutOfFold() : new OutOfFoldEffect?[Options.Folds];
        using var timer = run.Time(Stage);
        var writer = TermWriter.For(Profile.Sample.Hash, run.Workers, models, membership, times, effects);
        var sums = new PopulationSums(Profile, times, Partitions(writer, few, effects));
        var batches = cohort.Read("Summing the population's risks", run.Workers);
        foreach (var block in writer.Blocks(batches.Select(PopulationDesign.LastRows), cohort.OwnTotals.Count))
        {
            sums.Add(block, run.Workers);
        }

        sums.Finish(Options.Team);
        return Describe(sums, membership, times);
    }

    public void Dispose() => settled.Dispose();

    private static IEnumerable<(SubgroupEffect Effect, MeanError? Error)> Subgroups(PartSums sums)
    {
        string[] labels = sums.Partition.Labels;
        var effects = labels.Select((label, part) => sums.Effect(part..(part + 1), label));
        return labels.Length > 1
            ? effects.Where(part => part.Effect.ControlSubjects + part.Effect.TreatedSubjects > 0)
            : [];
    }

    private Settled Settle(CrossFitting nuisance, FitRun training, Func<WorkingModels, WorkingModels>? alter)
    {
        var many = Profile.Sample.Draw(Options.NuisanceSample, withoutFold: -1);
        var few = Profile.Sample.Draw(PopulationConstants.GuidingSubjects, withoutFold: -1);
        var models = WorkingModels.Train(Profile, nuisance, training, few, many);
        models = alter?.Invoke(models) ?? models;

        var (sample, propensities) = models.Propensities(many, Profile);
        var membership = new Membership(Options.Population, sample, propensities, Profile.Covariates);
        var informing = Enumerable
            .Range(0, sample.Count)
            .Where(i => membership.Informs(sample.Values, i, propensities[i]));
        return new(
            models,
            membership,
            PopulationTimes.For(
                sample.Select([.. informing]),
                Profile.FirstEntry,
                Options with
                {
                    Unit = Profile.Unit,
                }
            ),
            few
        );
    }

    /// <summary>
    /// By each modifier, by baseline risk, and last by predicted benefit. Without covariates there are none.
    /// </summary>
    private Partition[] Partitions(TermWriter writer, Subjects sample, OutOfFoldEffect?[] effects)
    {
        if (Profile.Covariates.Length == 0)
        {
            return [];
        }

        TermBlock Kept(TermBlock block) => new(block.Fold, block.Subjects.Copy(), new(block.Terms.Values.Copy()));
        TermBlock[] guide = [.. writer.Blocks([sample], sample.Count).Select(Kept)];
        bool[] isPredicted = Array.ConvertAll(effects, effect => effect is not null);
        return
        [
            .. Profile.Modifiers.Select(c => Partition.ByModifier(Profile.Covariates[c], c, guide)),
            Partition.ByBaselineRisk(guide),
            Partition.ByPrediction(guide, isPredicted, Profile.Sample.Hash),
        ];
    }

    private PopulationFindings Describe(PopulationSums sums, Membership membership, PopulationTimes times)
    {
        var curves = RiskCurves.Of(sums, times, new(Options.Level));
        var effects = Array.ConvertAll(curves, point => point.Effect);
        var subgroups = sums.Parts.SkipLast(1).SelectMany(Subgroups).ToArray();
        var targeting = sums.Parts is [.., var ranks] ? TargetingCurve.Of(ranks) : null;
        var (control, treated) = (sums.SubjectsIn(0), sums.SubjectsIn(1));
        var summary = membership.Describe() with
        {
            Subjects = membership.Kind == Population.Treated ? treated : control + treated,
            ControlSubjects = control,
            TreatedSubjects = treated,
            Time = times.Bounds[times.Headline + 1],
            Times = times.Tabled,
        };

        var warnings = new List<Remark>();
        if (summary.LacksOverlap)
        {
            warnings.Add(new PopulationLacksOverlap(membership.DecidedShare));
        }

        if (times.Unreached.Length > 0)
        {
            warnings.Add(new UnreachedTimes(times.Unreached, effects[0].Time, effects[^1].Time));
        }

        bool wasNarrowed = membership.IsPoor && Options.Population is null or Population.Treated;
        return new()
        {
            Summary = summary,
            Effects = effects,
            Subgroups = [.. subgroups.Select(part => part.Effect)],
            Targeting = targeting?.Summary,
            Errors = new(
                [.. curves.Select(point => point.Errors)],
                [.. subgroups.Select(part => part.Error)],
                targeting?.Errors
            ),
            Notices = wasNarrowed ? [new NarrowedPopulation(membership.DecidedShare, membership.Kind)] : [],
            Warnings = [.. warnings],
        };
    }

    /// <summary>
    /// What the sample settles. There are no times if it has too few, and the guide is a small part of it.
    /// </summary>
    private sealed record Settled(WorkingModels Models, Membership Membership, PopulationTimes? Times, Subjects Guide);
}
