using MrlFast.Cohorts;
using MrlFast.Learners.Additive;
using MrlFast.Learners.Hazards;
using MrlFast.Nuisance;
using MrlFast.Platform;

namespace MrlFast.Populations;

/// <summary>
/// What the doubly robust risks start from. They are right if either the hazards are, or the propensity and the
/// censoring.
/// </summary>
/// <param name="Folds">Per fold, from the others: the chance of treatment at entry, and each arm's hazard.</param>
/// <param name="Censoring">The hazard of censoring.</param>
/// <param name="Competing">That of the competing events, if there are any.</param>
internal sealed record WorkingModels(CurveModel[] Folds, ProportionalHazard Censoring, ProportionalHazard? Competing)
{
    /// <summary>What is added to the folds' log odds of treatment, if anything.</summary>
    public RiskBalance? Balance { get; init; }

    /// <param name="profile">The cohort.</param>
    /// <param name="nuisance">Its nuisance functions.</param>
    /// <param name="run">The options and the threads.</param>
    /// <param name="few">A small sample.</param>
    /// <param name="many">A large one.</param>
    public static WorkingModels Train(
        CohortProfile profile,
        CrossFitting nuisance,
        FitRun run,
        Subjects few,
        Subjects many
    )
    {
        // Other learners do not give each arm's hazard.
        nuisance = nuisance.Compared is null
            ? CrossFitting.Train(profile, new(run.Options with { Nuisance = null }, run.Workers.Cancellation))
            : nuisance;
        ProportionalHazard Fit(Func<Subjects, int, bool> ends) =>
            ProportionalHazard.Fit(few, many, ends, profile.Covariates, run.Workers.Cancellation);
        CurveModel AtEntry(int fold)
        {
            var rivals = nuisance.Compared![fold];
            var parts = nuisance.IsCorrected ? rivals.Corrected : rivals.Smooth;
            return new(
                WithBaselinePropensity(parts, profile.TrainingDataFor(fold, run.Options, run.Workers.Cancellation))
            );
        }

        var folds = run.Workers.Map(run.Options.Folds, AtEntry);
        RiskBalance Balance() =>
            new(
                [.. nuisance.Compared!.Select(rivals => rivals.Corrected.Correction!.Risk)],
                ByFold(folds, many, profile),
                profile.Covariates
            );
        ProportionalHazard? censoring = null,
            competing = null;
        RiskBalance? balance = null;
        Action[] fits =
        [
            () => censoring = Fit(IsCensored),
            () => balance = profile.Covariates.Length > 0 ? Balance() : null,
            () => competing = profile.CompetingEvents > 0 ? Fit(Competes) : null,
        ];
        run.Workers.For(fits.Length, k => fits[k]());
        return new(folds, censoring!, competing) { Balance = balance };
    }

    public static bool IsCensored(Subjects subjects, int i) => subjects.Events[i] == 0 && !Competes(subjects, i);

    public static bool Competes(Subjects subjects, int i) => subjects.Endings[i] == Ending.Competing;

    /// <summary>
    /// The subjects in a new order, and each one's chance of treatment from the model that did not see them.
    /// </summary>
    public (Subjects Subjects, double[] Propensities) Propensities(Subjects sample, CohortProfile profile)
    {
        var blocks = ByFold(Folds, sample, profile);
        blocks.ForEach(part => Balance?.AddTo(part.Logits, part.Fold, part.Block.Values));
        var propensities = blocks.SelectMany(part => part.Logits).Select(logit => 1 / (1 + Math.Exp(-logit)));
        return (Subjects.Join([.. blocks.Select(part => part.Block)], sample.CovariateCount), [.. propensities]);
    }

    private static List<(int Fold, Subjects Block, double[] Logits)> ByFold(
        CurveModel[] folds,
        Subjects sample,
        CohortProfile profile
    )
    {
        var blocks = new List<(int, Subjects, double[])>();
        foreach (var (fold, dealt) in FoldBlocks.Deal([sample], profile.Sample.Hash, sample.Count))
        {
            var block = dealt.Copy();
            blocks.Add((fold, block, folds[fold].LogitsAtEntry(block.Values)));
        }

        return blocks;
    }

    /// <summary>The direct route's propensity is over person-time, and says little of the moment of entry.</summary>
    private static CurveParts WithBaselinePropensity(CurveParts parts, TrainingData data) =>
        parts.Propensity is AdditivePredictor
            ? parts
            : parts with
            {
                Propensity = AdditivePredictor.Fit(
                    data.Subjects,
                    data.AllCovariates,
                    data.Cancellation,
                    PenaltyForm.WholeTerms
                ),
            };
}
