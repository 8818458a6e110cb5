using MrlFast.Cohorts;
using MrlFast.Cohorts.Values;
using MrlFast.Nuisance;

namespace MrlFast.Findings;

/// <summary>Makes a <see cref="CohortDescription"/> in two passes over a model's cohort.</summary>
internal static class CohortDescriber
{
    /// <exception cref="InputException">The cohort does not have the model's columns and levels.</exception>
    public static CohortDescription Describe(ModelSummary summary, CohortCoding coding, Table cohort, Workers workers)
    {
        var options = coding.ToOptions(summary) with
        {
            // Ridge trains nothing beside the learner that is named.
            Method = FitMethod.Ridge,
            Nuisance = LearnerOf(summary),
            Seed = summary.Seed,
            Folds = summary.Folds,
            Threads = workers.Threads,
        };
        var columns = CohortColumns.Like(cohort, coding.Reading ?? ValueReading.Plain, summary.Covariates, options);
        var scanned = FirstPass.Run(columns, options, workers);
        var profile = scanned.Profile;
        RequireSameCovariates(summary.Covariates, profile.Covariates);

        var overlap = new OverlapWeights(scanned, new(options, workers.Cancellation));
        var observed = EmptyTables(summary, profile.LastExit);
        var weighted = EmptyTables(summary, profile.LastExit);
        var balances = Array.ConvertAll(profile.Covariates, covariate => new BalanceSums(covariate));
        var armSizes = new long[2];
        var described = new HashSet<double>();

        foreach (var batch in scanned.Read("", workers))
        {
            int[] arms = overlap.Arms(batch);
            double[] overlapWeights = overlap.Of(batch, arms);
            for (int i = 0; i < batch.Count; i++)
            {
                observed[arms[i]].Add(batch.Entries[i], batch.Exits[i], batch.Events[i], batch.Weights[i]);
                weighted[arms[i]].Add(batch.Entries[i], batch.Exits[i], batch.Events[i], overlapWeights[i]);
            }

            int[] firstRows = FirstRows(batch, scanned.Roster, described);
            var baseline = batch.Select(firstRows);
            int[] baselineArms = Array.ConvertAll(firstRows, row => arms[row]);
            double[] baselineWeights = Array.ConvertAll(firstRows, row => overlapWeights[row]);
            Array.ForEach(baselineArms, arm => armSizes[arm]++);
            for (int c = 0; c < balances.Length; c++)
            {
                var gaps = profile.Covariates[c].Fill is null ? [] : baseline.Covariate(c + 1);
                balances[c].Add(baseline.Covariate(c), gaps, baselineArms, baseline.Weights, baselineWeights);
            }
        }

        return new(armSizes, Array.ConvertAll(balances, sums => sums.Result()), observed, weighted);
    }

    /// <summary>The fit's own, or the default if that one is not built in.</summary>
    private static NuisanceLearner LearnerOf(ModelSummary summary) =>
        Array.Find([SmoothLearner.Composed, SmoothLearner.OnRiskSets], learner => learner.Name == summary.Nuisance)
        ?? (NuisanceLearner)InteractionLearner.Instance;

    /// <summary>
    /// The rows that describe subjects at entry. Of first rows that repeat, the one that is met first does.
    /// </summary>
    private static int[] FirstRows(Subjects batch, Roster roster, HashSet<double> described)
    {
        double[] shares = roster.BaselineShares(batch);
        bool Describes(int row) => shares[row] == 1 || (shares[row] > 0 && described.Add(batch.Owners[row]));
        return [.. Enumerable.Range(0, batch.Count).Where(Describes)];
    }

    private static void RequireSameCovariates(IReadOnlyList<Covariate> fitted, Covariate[] found)
    {
        for (int c = 0; c < fitted.Count; c++)
        {
            bool same =
                c < found.Length
                && fitted[c].Name.Equals(found[c].Name, StringComparison.OrdinalIgnoreCase)
                && fitted[c].Levels.SequenceEqual(found[c].Levels);
            Limits.Require(
                same,
                $"Column {CellText.Quote(fitted[c].Name)} has other values in these data than in the model's. "
                    + "Give the cohort that the model was fitted to, or no data."
            );
        }
    }

    /// <summary>Per arm. They run from the effect's start until an arm has too few at risk.</summary>
    private static LifeTable[] EmptyTables(ModelSummary summary, double lastExit)
    {
        double start = Math.Min(summary.Start, Math.BitDecrement(lastExit));
        double end = summary.Overlap.TooFewFrom is { } tooFew && tooFew > start ? tooFew : lastExit;
        return [new(start, end), new(start, end)];
    }
}
