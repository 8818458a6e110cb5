using MrlFast.Cohorts;
using MrlFast.Learners.Additive;
using MrlFast.Numerics;
using MrlFast.Platform;

namespace MrlFast.Nuisance;

/// <summary>The nuisance functions for each fold, learnt from the other folds alone.</summary>
/// <param name="Learner">The name in a model's summary.</param>
/// <param name="Models">Per fold.</param>
/// <param name="DirectForCensoring">Whether censoring that depends on treatment chose the route.</param>
internal sealed record CrossFitting(string Learner, NuisanceModel[] Models, bool DirectForCensoring)
{
    /// <summary>Per fold, what the check of the adjustment compares. Null if there is no check.</summary>
    public Rivals[]? Compared { get; private init; }

    /// <summary>Whether <see cref="Models"/> are the corrected ones.</summary>
    public bool IsCorrected { get; private init; }

    /// <summary>
    /// The named learner, or the method's default. Ridge keeps the paper's functions, and has no check.
    /// </summary>
    public static CrossFitting Train(CohortProfile profile, FitRun run, FitMethod? method = null)
    {
        RequireFewColumns(profile.Covariates);
        bool adaptive = (method ?? run.Options.Method) == FitMethod.Adaptive;
        var named = run.Options.Nuisance;
        if (named is not (null or SmoothLearner or TreeLearner))
        {
            // Only our own regressions can be sent to other ranks. With any other learner, each rank trains every fold.
            return new(named.Name, ForEachFold(profile, run, Team.Solo, named.Train), DirectForCensoring: false);
        }

        var route = named is SmoothLearner smooth
            ? new RouteChoice(smooth, ForCensoring: false)
            : RouteChoice.For(profile, run.Options);
        bool corrects = named is TreeLearner || (named is null && adaptive);
        bool compares = corrects || adaptive;
        Rivals TrainFold(TrainingData data)
        {
            var fit = route.Learner.Fit(data, corrects ? PenaltyForm.WholeTerms : PenaltyForm.Curvature);
            return new(fit.Parts, compares ? CorrectionSearch.Improve(fit, data) : fit.Parts);
        }

        var rivals = ForEachFold(profile, run, run.Options.Team, TrainFold);
        NuisanceModel[] models = [.. rivals.Select(pair => new CurveModel(corrects ? pair.Corrected : pair.Smooth))];
        return new(corrects ? TreeLearner.Instance.Name : route.Learner.Name, models, route.ForCensoring)
        {
            Compared = compares ? rivals : null,
            IsCorrected = corrects,
        };
    }

    /// <summary>Each subject's ρ at a time of their own, from the model that did not see them.</summary>
    public double[] Propensities(Subjects subjects, ReadOnlySpan<double> times, RowHash hash) =>
        Array.ConvertAll(ValuesAt(subjects, times, hash), value => value.Propensity);

    /// <summary>The same for all the nuisance functions.</summary>
    public NuisanceValue[] ValuesAt(Subjects subjects, ReadOnlySpan<double> times, RowHash hash)
    {
        var covariates = new double[subjects.CovariateCount];
        var values = new NuisanceValue[subjects.Count];
        for (int i = 0; i < subjects.Count; i++)
        {
            for (int c = 0; c < covariates.Length; c++)
            {
                covariates[c] = subjects.Covariate(c)[i];
            }

            long row = (long)subjects.Rows[i];
            var value = Models[hash.Fold((long)subjects.Clusters[i])].Evaluate(new(row, covariates), times[i]);
            if (value.Propensity is not (>= 0 and <= 1))
            {
                throw Tabulation.Unusable(row, times[i], value);
            }

            values[i] = value;
        }

        return values;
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

    /// <summary>Deals the folds to the ranks in turn, and gives each rank all the results.</summary>
    private static T[] ForEachFold<T>(CohortProfile profile, FitRun run, Team team, Func<TrainingData, T> train)
    {
        var folds = Enumerable.Range(0, run.Options.Folds);
        int[] own = [.. folds.Where(fold => fold % team.Size == team.Rank)];
        T TrainOwn(int k) => train(profile.TrainingDataFor(own[k], run.Options, run.Workers.Cancellation));
        var byRank = team.Gather(run.Map("Learning the nuisance functions", own.Length, TrainOwn));
        return [.. folds.Select(fold => byRank[fold % team.Size][fold / team.Size])];
    }

    /// <summary>One fold's smooth functions, and the same with their correction.</summary>
    public sealed record Rivals(CurveParts Smooth, CurveParts Corrected);
}
