using MrlFast.Cohorts;
using MrlFast.Numerics;
using MrlFast.Regression.Additive;

namespace MrlFast.Nuisance;

/// <summary>The nuisance functions for each fold, learnt from the other folds alone.</summary>
/// <param name="Learner">The name in a model's summary.</param>
/// <param name="Models">Per fold.</param>
/// <param name="DirectForCensoring">Whether censoring that depends on treatment chose the route.</param>
internal sealed record CrossFitting(string Learner, NuisanceModel[] Models, bool DirectForCensoring)
{
    public static CrossFitting Train(CohortProfile profile, FitRun run)
    {
        RequireFewColumns(profile.Covariates);
        var route = run.Options.Nuisance is { } named
            ? new RouteChoice(named, ForCensoring: false)
            : RouteChoice.For(profile, run.Options);
        var learner = route.Learner;

        // Only our own regressions can be sent to other ranks. With any other learner, each rank trains every fold.
        var team = learner is ComposedLearner or DirectLearner ? run.Options.Team : Team.Solo;
        int[] folds = [.. Enumerable.Range(0, run.Options.Folds).Where(fold => fold % team.Size == team.Rank)];
        var models = run.Map("Learning the nuisance functions", folds.Length, k =>
            learner.Train(profile.TrainingDataFor(folds[k], run.Options, run.Workers.Cancellation))
        );
        return new(
            learner.Name,
            team.Size > 1 ? Exchange(models, team, run.Options.Folds) : models,
            route.ForCensoring
        );
    }

    /// <summary>Each subject's ρ at a time of their own, from the model that did not see them.</summary>
    public double[] Propensities(Subjects subjects, ReadOnlySpan<double> times, RowHash hash)
    {
        var covariates = new double[subjects.CovariateCount];
        var propensities = new double[subjects.Count];
        for (int i = 0; i < subjects.Count; i++)
        {
            for (int c = 0; c < covariates.Length; c++)
            {
                covariates[c] = subjects.Covariate(c)[i];
            }

            long row = (long)subjects.Rows[i];
            var value = Models[hash.Fold(row)].Evaluate(new(row, covariates), times[i]);
            if (value.Propensity is not (>= 0 and <= 1))
            {
                throw Tabulation.Unusable(row, times[i], value);
            }

            propensities[i] = value.Propensity;
        }

        return propensities;
    }

    private static void RequireFewColumns(Covariate[] covariates)
    {
        int columns = covariates.Sum(covariate => covariate.IsCategorical ? covariate.Levels.Count : BinnedTerm.Df);
        Limits.Require(
            columns <= Limits.NuisanceColumns,
            $"The covariates' levels and splines would need {columns} columns, and the limit is "
                + $"{Limits.NuisanceColumns}. Group rare levels, or choose fewer with --covariates."
        );
    }

    /// <summary>All folds' models, from the ranks that trained them. Folds are dealt to the ranks in turn.</summary>
    private static NuisanceModel[] Exchange(NuisanceModel[] own, Team team, int folds)
    {
        var byRank = team.Gather(Array.ConvertAll(own, model => ((CurveModel)model).Parts));
        var models = new NuisanceModel[folds];
        for (int fold = 0; fold < folds; fold++)
        {
            var (propensity, hazard, form, hazardBound) = byRank[fold % team.Size][fold / team.Size];
            models[fold] = new CurveModel(propensity, hazard, form, hazardBound);
        }

        return models;
    }
}
