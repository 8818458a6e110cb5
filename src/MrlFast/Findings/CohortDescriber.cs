using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Numerics;

namespace MrlFast.Findings;

/// <summary>Makes a <see cref="CohortDescription"/> in two passes over a model's cohort.</summary>
internal static class CohortDescriber
{
    /// <summary>The subjects that fit the propensity and place the cuts between the groups.</summary>
    private const int SampleSize = 30_000;

    /// <summary>The subjects whose basis functions one thread holds at a time.</summary>
    private const int SubjectsPerTask = 256;

    /// <exception cref="InputException">The cohort does not have the model's columns and levels.</exception>
    public static CohortDescription Describe(FittedEffect effect, CohortCoding coding, Table cohort, Workers workers)
    {
        var summary = effect.Summary;
        var options = coding.ToOptions(summary) with { NuisanceSample = SampleSize };
        var scanned = FirstPass.Run(cohort, options, workers);
        var profile = scanned.Profile;
        RequireSameCovariates(summary.Covariates, profile.Covariates);

        var overlap = new OverlapWeights(profile, workers.Cancellation);
        double time = summary.TypicalEffects[0].Effects[^1].Time;
        double[] cuts = Tertiles(CumulativeEffects(effect, time, profile.Uniform, workers));
        var groups = EmptyGroups(cuts, summary, profile.LastExit);
        var balances = Array.ConvertAll(profile.Covariates, covariate => new BalanceSums(covariate));
        var armSizes = new long[2];
        var described = new HashSet<double>();

        foreach (var batch in scanned.Read("", workers))
        {
            int[] arms = overlap.Arms(batch);
            double[] overlapWeights = overlap.Of(batch, arms);
            double[] effects = CumulativeEffects(effect, time, batch, workers);
            for (int i = 0; i < batch.Count; i++)
            {
                var group = groups[Axis.CellOf(cuts, effects[i])];
                group.Observed[arms[i]].Add(batch.Entries[i], batch.Exits[i], batch.Events[i], batch.Weights[i]);
                group.Weighted[arms[i]].Add(batch.Entries[i], batch.Exits[i], batch.Events[i], overlapWeights[i]);
            }

            int[] firstRows = FirstRows(batch, scanned.Roster, described);
            var baseline = batch.Select(firstRows);
            int[] baselineArms = Array.ConvertAll(firstRows, row => arms[row]);
            double[] baselineWeights = Array.ConvertAll(firstRows, row => overlapWeights[row]);
            Array.ForEach(baselineArms, arm => armSizes[arm]++);
            for (int c = 0; c < balances.Length; c++)
            {
                balances[c].Add(baseline.Covariate(c), baselineArms, baseline.Weights, baselineWeights);
            }
        }

        return new(armSizes, Array.ConvertAll(balances, sums => sums.Result()), time, groups);
    }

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

    /// <summary>Each subject's T(t, z).</summary>
    private static double[] CumulativeEffects(FittedEffect effect, double time, Subjects subjects, Workers workers)
    {
        var instant = effect.At(time);
        var effects = new double[subjects.Count];
        void Predict(int first, int count) =>
            effect.CumulativeDifferences(subjects.Values.ColumnRange(first, count), instant).CopyTo(effects, first);

        workers.ForRanges(subjects.Count, SubjectsPerTask, Predict);
        return effects;
    }

    /// <summary>The cuts between thirds, without any that would leave a group empty.</summary>
    private static double[] Tertiles(double[] effects)
    {
        double[] sorted = Quantiles.Sorted(effects);
        var cuts = Quantiles.Distinct([sorted[sorted.Length / 3], sorted[2 * sorted.Length / 3]]);
        return [.. cuts.Where(cut => cut > sorted[0])];
    }

    /// <summary>The life tables run from the effect's start until an arm has too few at risk.</summary>
    private static EffectGroup[] EmptyGroups(double[] cuts, ModelSummary summary, double lastExit)
    {
        double start = Math.Min(summary.Start, Math.BitDecrement(lastExit));
        double end = summary.Overlap.TooFewFrom is { } tooFew && tooFew > start ? tooFew : lastExit;
        LifeTable[] BothArms() => [new(start, end), new(start, end)];

        var groups = new EffectGroup[cuts.Length + 1];
        for (int g = 0; g < groups.Length; g++)
        {
            double? from = g > 0 ? cuts[g - 1] : null;
            double? below = g < cuts.Length ? cuts[g] : null;
            groups[g] = new(from, below, BothArms(), BothArms());
        }

        return groups;
    }
}
