using MrlFast.Cohorts;
using MrlFast.Equations;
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
    private readonly WorkingModels models;
    private readonly BackgroundWork<ExitModels?> exits;

    /// <summary>Starts on the models of censoring and competing events.</summary>
    /// <param name="cohort">This rank's rows.</param>
    /// <param name="models">Its working models.</param>
    /// <param name="run">The options and the threads.</param>
    public PopulationAnalysis(ScannedCohort cohort, WorkingModels models, FitRun run)
    {
        (this.cohort, this.models, this.run) = (cohort, models, run);
        obstacle = PopulationDesign.ObstacleIn(cohort);
        exits = run.Meanwhile(background => obstacle is null ? ExitModels.Train(Profile, background) : null);
    }

    private CohortProfile Profile => cohort.Profile;

    private FitOptions Options => run.Options;

    /// <param name="overlap">Who could have had either treatment.</param>
    /// <param name="outOfFold">Gives each fold's effect from other folds. A model without risks has none.</param>
    public PopulationFindings Run(Overlap overlap, OutOfFoldFits? outOfFold)
    {
        var membership = new Membership(Options.Population, overlap);
        if (
            outOfFold is null
            || run.Timed(Stage, exits.Result) is not { } exitModels
            || TimesFor(membership, overlap) is not { } times
        )
        {
            return new() { Notices = [new NoPopulation(obstacle ?? PopulationObstacle.TooFew)] };
        }

        Subjects[] splits = [.. RepeatedSplits.Of(Profile, models)];
        var summation = new Summation(Profile, models.Models, run);
        var bySplit = Array.ConvertAll(splits, split => outOfFold.OfSplit(new(split, Profile, summation, run), run));
        var effects =
            splits.Length == 0 && Profile.Covariates.Length > 0
                ? outOfFold.OfCohort(run)
                : new OutOfFoldEffect?[Options.Folds];

        using var timer = run.Time(Stage);
        var writer = new TermWriter(Profile.Sample.Hash, run.Workers, models, exitModels, membership, times);
        var sums = SumCohort(writer, times, effects);
        PartSums[] ranks =
            splits.Length > 0
                ? [.. splits.Zip(bySplit, (split, byFold) => SumRanks(Guide(writer, split, byFold), times, byFold))]
                : [.. sums.Parts.TakeLast(1)];
        return Describe(sums, ranks, membership, times);
    }

    public void Dispose() => exits.Dispose();

    /// <summary>A sample's terms, kept in memory.</summary>
    private static TermBlock[] Guide(TermWriter writer, Subjects sample, OutOfFoldEffect?[] effects) =>
        [
            .. writer
                .Blocks([sample], sample.Count, effects)
                .Select(block => new TermBlock(block.Fold, block.Subjects.Copy(), new(block.Terms.Values.Copy()))),
        ];

    private static IEnumerable<(SubgroupEffect Effect, MeanError? Error)> Subgroups(PartSums sums)
    {
        string[] labels = sums.Partition.Labels;
        var effects = labels.Select((label, part) => sums.Effect(part..(part + 1), label));
        return labels.Length > 1
            ? effects.Where(part => part.Effect.ControlSubjects + part.Effect.TreatedSubjects > 0)
            : [];
    }

    /// <summary>Null if the population has too few events or subjects.</summary>
    private PopulationTimes? TimesFor(Membership membership, Overlap overlap)
    {
        using var timer = run.Time(Stage);
        var sample = overlap.Sample;
        var informing = sample.Where(i => membership.Informs(sample.Values, i, overlap.Propensities[i]));
        return PopulationTimes.For(informing, Profile.FirstEntry, Options with { Unit = Profile.Unit });
    }

    /// <summary>One pass, with parts by each modifier, by baseline risk, and last by predicted benefit.</summary>
    private PopulationSums SumCohort(TermWriter writer, PopulationTimes times, OutOfFoldEffect?[] effects)
    {
        var guide = Guide(writer, Profile.Sample.Draw(PopulationConstants.GuidingSubjects), effects);
        Partition[] partitions =
            Profile.Covariates.Length == 0
                ? []
                :
                [
                    .. Profile.Modifiers.Select(c => Partition.ByModifier(Profile.Covariates[c], c, guide)),
                    Partition.ByBaselineRisk(guide),
                    Partition.ByPrediction(guide, effects, Profile.Sample.Hash),
                ];
        var sums = new PopulationSums(Profile, times, partitions);
        var batches = cohort.Read("Summing the population's risks", run.Workers).Select(PopulationDesign.LastRows);
        foreach (var block in writer.Blocks(batches, cohort.OwnTotals.Count, effects))
        {
            sums.Add(block, run.Workers);
        }

        sums.Finish(Options.Team);
        return sums;
    }

    /// <summary>The sums by predicted benefit, of a cohort that every rank holds whole.</summary>
    private PartSums SumRanks(TermBlock[] blocks, PopulationTimes times, OutOfFoldEffect?[] effects)
    {
        var sums = new PopulationSums(Profile, times, [Partition.ByPrediction(blocks, effects, Profile.Sample.Hash)]);
        Array.ForEach(blocks, block => sums.Add(block, run.Workers));
        return sums.Parts[0];
    }

    private PopulationFindings Describe(
        PopulationSums sums,
        PartSums[] ranks,
        Membership membership,
        PopulationTimes times
    )
    {
        var curves = RiskCurves.Of(sums, times, new(Options.Level));
        var effects = Array.ConvertAll(curves, point => point.Effect);
        var subgroups = sums.Parts.SkipLast(1).SelectMany(Subgroups).ToArray();
        var targeting = ranks.Length > 0 ? TargetingCurve.Of(ranks) : null;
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

        var notices = new List<Remark>();
        if (membership.IsPoor && Options.Population is null or Population.Treated)
        {
            notices.Add(new NarrowedPopulation(membership.DecidedShare, membership.Kind));
        }

        if (models.BorrowsHazards)
        {
            notices.Add(new BorrowedHazards(models.Learner));
        }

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
            Notices = [.. notices],
            Warnings = [.. warnings],
        };
    }
}
