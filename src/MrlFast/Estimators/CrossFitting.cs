using MrlFast.Cohorts;
using MrlFast.Nuisance;

namespace MrlFast.Estimators;

/// <summary>The nuisance functions for each fold, learnt from the other folds alone.</summary>
internal sealed record CrossFitting(string Learner, NuisanceModel[] Models)
{
    public static CrossFitting Train(CohortProfile profile, FitRun run)
    {
        var learner = run.Options.Nuisance ?? RouteChoice.For(profile, run.Options);
        int columns = profile.Covariates.Sum(covariate =>
            covariate.IsCategorical ? covariate.Levels.Count : Nuisance.Additive.BinnedTerm.Df
        );
        Limits.Require(
            columns <= Limits.NuisanceColumns,
            $"The covariates' levels and splines would need {columns} columns, and the limit is {Limits.NuisanceColumns}. Group rare levels, or choose fewer with --covariates."
        );

        // Only our own regressions can be sent to other ranks. With any other learner, each rank trains every fold.
        var team = learner is ComposedLearner or DirectLearner ? run.Options.Team : Teams.Team.Solo;
        int[] folds = [.. Enumerable.Range(0, run.Options.Folds).Where(fold => fold % team.Size == team.Rank)];
        var models = run.Map("Learning the nuisance functions", folds.Length, k =>
            learner.Train(new(profile, run.Options, folds[k], run.Workers.Cancellation))
        );
        if (team.Size > 1)
        {
            var ranks = team.Gather(Array.ConvertAll(models, model => ((CurveModel)model).Parts));
            models =
            [
                .. Enumerable
                    .Range(0, run.Options.Folds)
                    .Select(fold => ranks[fold % team.Size][fold / team.Size])
                    .Select(m => new CurveModel(m.Propensity, m.Hazard, m.Form, m.HazardBound)),
            ];
        }

        return new(learner.Name, models);
    }

    /// <summary>Each subject's ρ at a time of their own, from the model that did not see them.</summary>
    public double[] Propensities(Subjects subjects, ReadOnlySpan<double> times, RowHash hash)
    {
        double[] covariates = new double[subjects.CovariateCount],
            propensities = new double[subjects.Count];
        for (int i = 0; i < subjects.Count; i++)
        {
            for (int c = 0; c < covariates.Length; c++)
            {
                covariates[c] = subjects.Covariate(c)[i];
            }

            long row = (long)subjects.Rows[i];
            var value = Models[hash.Fold(row)].Evaluate(new(row, covariates), times[i]);
            propensities[i] = value.Propensity is >= 0 and <= 1
                ? value.Propensity
                : throw Tabulation.Unusable(row, times[i], value);
        }

        return propensities;
    }
}
