using MrlFast.Cohorts;
using MrlFast.Learners.Additive;
using MrlFast.Numerics;
using MrlFast.Platform;

namespace MrlFast.Nuisance;

/// <summary>
/// A fit's one set of nuisance functions. The effect, the population, the overlap and the check of the adjustment all
/// read it, and no subject's values were fitted to that subject.
/// </summary>
/// <param name="Learner">The name in a model's summary.</param>
/// <param name="Models">Per fold.</param>
/// <param name="MainEffects">Their additive part.</param>
internal sealed record WorkingModels(string Learner, NuisanceModel[] Models, MainEffects MainEffects)
{
    public const string Stage = "Learning the nuisance functions";

    /// <summary>Whether censoring that depends on treatment chose the route.</summary>
    public bool DirectForCensoring { get; init; }

    /// <summary>
    /// Per fold, the default learner's fit. It gives <see cref="Models"/>, or is what the paper's are checked against,
    /// or lends the arms' hazards to models that have none. Null if it does none of these.
    /// </summary>
    public InteractionFit[]? Richer { get; private init; }

    /// <summary>Whether the population's risks take the arms' hazards from <see cref="Richer"/>.</summary>
    public bool BorrowsHazards => Models[0] is not CurveModel;

    /// <summary>The named learner, or the method's default. Ridge keeps the paper's functions.</summary>
    public static WorkingModels Train(ScannedCohort cohort, FitRun run, FitMethod? method = null)
    {
        var profile = cohort.Profile;
        RequireFewColumns(profile.Covariates);
        bool adaptive = (method ?? run.Options.Method) == FitMethod.Adaptive;
        var choice = RouteChoice.For(profile, run.Options);
        var smooth = choice.Route == Route.Composed ? SmoothLearner.Composed : SmoothLearner.OnRiskSets;
        var learner = run.Options.Nuisance ?? (adaptive ? InteractionLearner.Instance : smooth);
        bool tellsRoute = choice.ForCensoring && run.Options.Nuisance is null or InteractionLearner;

        var models = learner is InteractionLearner ? null : ForEachFold(profile, run, learner.Train);
        bool needsRicher = models is null || (adaptive && (learner is SmoothLearner || models[0] is not CurveModel));
        var richer = needsRicher ? TrainRicher(cohort, choice.Route, run) : null;
        models ??= Array.ConvertAll(richer!, NuisanceModel (fit) => fit.Model);
        return new(learner.Name, models, richer?[0].MainEffects ?? MainEffects.FittedApart(profile, run))
        {
            DirectForCensoring = tellsRoute,
            Richer = richer,
        };
    }

    /// <summary>The model that gives a fold each arm's hazard.</summary>
    public CurveModel ArmHazards(int fold) => Models[fold] as CurveModel ?? Richer![fold].Model;

    /// <summary>Each row's chance of treatment at its entry.</summary>
    public double[] PropensitiesAtEntry(Subjects rows, RowHash hash)
    {
        var propensities = new double[rows.Count];
        foreach (var members in Enumerable.Range(0, rows.Count).GroupBy(i => hash.Fold((long)rows.Clusters[i])))
        {
            foreach (int[] run in members.Chunk(BlockSizes.SubjectRun))
            {
                var subjects = rows.Select(run);
                double[] logOdds = Models[members.Key]
                    .LogOddsAtEntry(subjects.Values, rows.CovariateCount, subjects.Entries);
                for (int k = 0; k < run.Length; k++)
                {
                    propensities[run[k]] = CurveModel.Chance(logOdds[k]);
                }
            }
        }

        return propensities;
    }

    /// <summary>The nuisance functions at a time for each row.</summary>
    public NuisanceValue[] ValuesAt(Subjects rows, ReadOnlySpan<double> times, RowHash hash)
    {
        var covariates = new double[rows.CovariateCount];
        var values = new NuisanceValue[rows.Count];
        for (int i = 0; i < rows.Count; i++)
        {
            var model = Models[hash.Fold((long)rows.Clusters[i])];
            values[i] = model.Checked(Subject.In(rows.Values, i, covariates), times[i]);
        }

        return values;
    }

    /// <summary>
    /// One fit, which leaves each subject out. That would not leave out the rest of their cluster, so with clusters
    /// each fold gets a fit of its own.
    /// </summary>
    private static InteractionFit[] TrainRicher(ScannedCohort cohort, Route route, FitRun run)
    {
        var profile = cohort.Profile;
        if (profile.Clusters is not null)
        {
            return ForEachFold(profile, run, data => InteractionLearner.ForFold(data, route, profile.Totals.Count));
        }

        var fit = run.Map(Stage, 1, _ => InteractionLearner.ForAll(cohort, route, run.Workers))[0];
        return [.. Enumerable.Repeat(fit, run.Options.Folds)];
    }

    private static void RequireFewColumns(Covariate[] covariates)
    {
        int columns = covariates.Sum(covariate =>
            covariate.IsCategorical ? covariate.Levels.Count : AdditiveDesigns.FullDf
        );
        Limits.Require(
            columns <= Limits.NuisanceColumns,
            $"The covariates' levels and splines would need {columns} columns, and the limit is "
                + $"{Limits.NuisanceColumns}. Group rare levels, or choose fewer with --covariates."
        );
    }

    private static T[] ForEachFold<T>(CohortProfile profile, FitRun run, Func<TrainingData, T> train) =>
        run.Map(Stage, run.Options.Folds, fold =>
            train(profile.TrainingDataFor(fold, run.Options, run.Workers.Cancellation))
        );
}
