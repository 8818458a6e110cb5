using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MrlFast.Numerics;

namespace MrlFast.Equations;

/// <summary>What a <see cref="Thinning"/> is for.</summary>
internal enum Thinned
{
    /// <summary>G and the score, which are linear in the weights.</summary>
    Curvature,

    /// <summary>The same sums, with one chance for every row.</summary>
    Evenly,

    /// <summary>M, which squares them, and needs only events.</summary>
    Events,

    /// <summary>The sum of squared residuals, of rows that are independent.</summary>
    Residuals,
}

/// <summary>
/// Draws the rows whose sums stand for all rows' G or M, and weights them to match. A row's chance follows its
/// leverage: the four strata of arm and outcome get equal numbers, and within each a rare level or the tail of a
/// variable keeps a quota. The draw is a hash of the subject's number, so every pass and rank makes the same.
/// </summary>
internal sealed class Thinning
{
    private const int Strata = 4;

    /// <summary>The rows that a level keeps in each stratum, which know its information to a few per cent.</summary>
    private const int LevelQuota = 500;

    /// <summary>The same for the values beyond <see cref="TailShares"/>, on each side.</summary>
    private const int TailQuota = 100;

    /// <summary>Which of a row's random draws decides it.</summary>
    private const int Draw = (1 << 19) + 3;

    private static readonly double[] TailShares = [0.001, 0.01];

    private readonly RowHash hash;
    private readonly Thinned purpose;
    private readonly double meanTreatment;
    private readonly double meanWeight;

    /// <summary>The first has one bin, and gives each stratum's least chance.</summary>
    private readonly Variable[] variables;

    /// <param name="sample">A simple random sample of the rows.</param>
    /// <param name="rows">The number of all rows.</param>
    /// <param name="covariates">The cohort's.</param>
    /// <param name="size">The rows to draw, before the quotas add more.</param>
    /// <param name="purpose">What they are for.</param>
    /// <param name="hash">Gives the draws.</param>
    public Thinning(Subjects sample, long rows, Covariate[] covariates, int size, Thinned purpose, RowHash hash)
    {
        (this.hash, this.purpose) = (hash, purpose);
        meanTreatment = sample.Treatments.ToArray().Average();
        meanWeight = sample.Weights.ToArray().Average();
        int[] strata = StrataOf(sample);
        double expansion = (double)rows / sample.Count;
        Variable WithQuota(int row, double[] edges, double quota)
        {
            double[] counts = Counts(sample.Row(row), edges, strata, expansion);
            return new(row, edges, Array.ConvertAll(counts, count => quota / Math.Max(count, quota)));
        }

        Variable Of(Covariate covariate, int c) =>
            covariate.IsCategorical
                ? WithQuota(
                    SubjectBlock.FirstCovariate + c,
                    [.. Enumerable.Range(1, covariate.Levels.Count - 1).Select(level => (double)level)],
                    LevelQuota
                )
                : WithQuota(SubjectBlock.FirstCovariate + c, Tails(sample.Covariate(c)), TailQuota);

        double[] sizes = Counts(sample.Exits, edges: [], strata, expansion);
        var whole = WithQuota(SubjectBlock.Exit, [], EqualQuota(purpose == Thinned.Events ? sizes[2..] : sizes, size));
        var inTime = WithQuota(SubjectBlock.Exit, Tails(sample.Exits), TailQuota);
        bool Matters(Variable variable) =>
            variable.Chances.Index().Any(bin => bin.Item > whole.Chances[bin.Index % Strata]);
        variables =
            purpose == Thinned.Evenly
                ? [whole with { Chances = [.. sizes.Select(_ => (double)size / rows)] }]
                : [whole, .. covariates.Select(Of).Append(inTime).Where(Matters)];
        Rows = (long)(expansion * Chances(sample).Sum());
    }

    /// <summary>About how many are drawn.</summary>
    public long Rows { get; }

    /// <summary>The drawn rows of each batch. A batch is valid until the next is asked for.</summary>
    public IEnumerable<Subjects> Thin(IEnumerable<Subjects> batches)
    {
        var kept = new List<int>();
        Subjects? drawn = null;
        foreach (var batch in batches)
        {
            double[] chances = Choose(batch, kept);
            drawn = drawn?.Capacity >= kept.Count ? drawn : new(2 * kept.Count, batch.CovariateCount);
            drawn.Count = 0;
            drawn.Append(batch, CollectionsMarshal.AsSpan(kept));
            for (int k = 0; k < kept.Count; k++)
            {
                drawn.Weights[k] /= purpose is Thinned.Curvature or Thinned.Evenly
                    ? chances[kept[k]]
                    : Math.Sqrt(chances[kept[k]]);
            }

            yield return drawn;
        }
    }

    /// <summary>The quota that gives so many in all, when strata that are smaller give all they have.</summary>
    private static double EqualQuota(double[] sizes, double total)
    {
        double[] ascending = Quantiles.Sorted(sizes);
        int whole = 0;
        while (whole < ascending.Length - 1 && ascending[whole] * (ascending.Length - whole) < total)
        {
            total -= ascending[whole++];
        }

        return total / (ascending.Length - whole);
    }

    private static double[] Tails(ReadOnlySpan<double> values)
    {
        double[] sorted = Quantiles.SortedSample(values);

        // A tail holds the values beyond its edge, and not those that are tied with it.
        var lower = TailShares.Select(share => Quantiles.Of(sorted, share));
        var upper = TailShares.Select(share => Math.BitIncrement(Quantiles.Of(sorted, 1 - share)));
        return Quantiles.Distinct(Quantiles.Sorted([.. lower, .. upper]));
    }

    /// <summary>[bin][stratum]: the estimated number of all rows.</summary>
    private static double[] Counts(ReadOnlySpan<double> values, double[] edges, int[] strata, double expansion)
    {
        var counts = new double[Strata * (edges.Length + 1)];
        for (int i = 0; i < values.Length; i++)
        {
            counts[Strata * Axis.CellOf(edges, values[i]) + strata[i]] += expansion;
        }

        return counts;
    }

    /// <summary>Events are in the last two. A dose is split at its mean.</summary>
    private int[] StrataOf(Subjects batch)
    {
        ReadOnlySpan<double> treatments = batch.Treatments;
        ReadOnlySpan<double> events = batch.Events;
        var strata = new int[batch.Count];
        for (int i = 0; i < strata.Length; i++)
        {
            strata[i] = 2 * (int)events[i] + (treatments[i] > meanTreatment ? 1 : 0);
        }

        return strata;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Chances(Subjects batch)
    {
        int[] strata = StrataOf(batch);
        var chances = new double[batch.Count];
        var bins = new int[batch.Count];
        foreach (var (row, edges, byBin) in variables)
        {
            VectorKernels.Best.FindCells(edges, batch.Row(row), bins);
            for (int i = 0; i < chances.Length; i++)
            {
                chances[i] = double.MaxNative(chances[i], byBin[Strata * bins[i] + strata[i]]);
            }
        }

        ReadOnlySpan<double> weights = batch.Weights;
        ReadOnlySpan<double> events = batch.Events;
        for (int i = 0; i < chances.Length; i++)
        {
            double leverage =
                double.MaxNative(1, weights[i] / meanWeight) * (purpose == Thinned.Events ? events[i] : 1);
            chances[i] = double.MinNative(1, chances[i] * leverage);
        }

        return chances;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Choose(Subjects batch, List<int> kept)
    {
        double[] chances = Chances(batch);
        ReadOnlySpan<double> owners = batch.Owners;
        kept.Clear();
        for (int i = 0; i < chances.Length; i++)
        {
            if (hash.Uniform((long)owners[i], Draw) < chances[i])
            {
                kept.Add(i);
            }
        }

        return chances;
    }

    /// <param name="Row">Among the subjects' values.</param>
    /// <param name="Edges">Of its bins.</param>
    /// <param name="Chances">[bin][stratum].</param>
    private sealed record Variable(int Row, double[] Edges, double[] Chances);
}
