using System.Runtime.Intrinsics;

namespace MrlFast.Learners.Trees;

/// <summary>
/// Grows one tree for two regressions at once, leaf by leaf, from histograms. A split's gain is the sum over both of
/// G²/(H + κ) in its two parts, less that in the whole, where G sums the gradients and H the curvatures.
/// Structure that both share, which is what confounds, is therefore found first.
/// </summary>
internal sealed class TreeGrower
{
    /// <summary>κ: a leaf's value has the prior variance 1/κ on the scale of the linear predictor.</summary>
    public const float Prior = 4;

    private const int MostLeaves = 12;

    /// <summary>
    /// The least curvature in a leaf, of both regressions together: some sixty subjects, or fifteen events.
    /// </summary>
    private const float LeastCurvature = 15;

    private readonly BinnedFeatures features;

    /// <summary>Where each feature's bins start in a histogram, and then its length.</summary>
    private readonly int[] starts;

    /// <summary>Row by row, each feature's place in a histogram.</summary>
    private readonly ushort[] places;

    /// <summary>Per row: the treatment's gradient and curvature, and then the hazard's.</summary>
    private readonly Vector128<float>[] derivatives;

    private readonly Vector128<float>[][] histograms;

    /// <summary>The rows, with each leaf's together.</summary>
    private readonly int[] order;

    private readonly int[] spare;

    public TreeGrower(BinnedFeatures features)
    {
        this.features = features;
        int width = features.Bins.Length;
        starts = new int[width + 1];
        places = new ushort[features.Count * width];
        for (int feature = 0; feature < width; feature++)
        {
            starts[feature + 1] = starts[feature] + features.Binnings[feature].Count;
            byte[] bins = features.Bins[feature];
            for (int row = 0; row < features.Count; row++)
            {
                places[row * width + feature] = checked((ushort)(starts[feature] + bins[row]));
            }
        }

        derivatives = new Vector128<float>[features.Count];
        histograms = [.. Enumerable.Range(0, MostLeaves).Select(_ => new Vector128<float>[starts[^1]])];
        order = new int[features.Count];
        spare = new int[features.Count];
    }

    public Split[] Grow(Both<double[]> gradients, Both<double[]> curvatures)
    {
        for (int row = 0; row < order.Length; row++)
        {
            order[row] = row;
            derivatives[row] = Vector128.Create(
                (float)gradients.Treatment[row],
                (float)curvatures.Treatment[row],
                (float)gradients.Hazard[row],
                (float)curvatures.Hazard[row]
            );
        }

        List<Range> rows = [new(0, order.Length)];
        Tabulate(order, histograms[0]);
        List<Candidate> candidates = [BestSplit(0)];
        var splits = new List<Split>();
        while (rows.Count < MostLeaves && candidates.MaxBy(candidate => candidate.Gain) is { Gain: > 0 } best)
        {
            int parent = best.Split.Leaf;
            int child = rows.Count;
            int boundary = Partition(rows[parent], best.Split);
            rows.Add(boundary..rows[parent].End);
            rows[parent] = rows[parent].Start..boundary;
            SplitHistogram(parent, order.AsSpan(rows[parent]), child, order.AsSpan(rows[child]));
            candidates[parent] = BestSplit(parent);
            candidates.Add(BestSplit(child));
            splits.Add(best.Split);
        }

        return [.. splits];
    }

    private static float Fit(Vector128<float> sums) =>
        sums[0] * sums[0] / (sums[1] + Prior) + sums[2] * sums[2] / (sums[3] + Prior);

    private static bool IsLargeEnough(Vector128<float> sums) => sums[1] + sums[3] >= LeastCurvature;

    private void Tabulate(ReadOnlySpan<int> rows, Span<Vector128<float>> histogram)
    {
        histogram.Clear();
        int width = features.Bins.Length;
        foreach (int row in rows)
        {
            var derivative = derivatives[row];
            foreach (ushort place in places.AsSpan(row * width, width))
            {
                histogram[place] += derivative;
            }
        }
    }

    /// <summary>Only the smaller part is tabulated. The larger is what it leaves of the parent.</summary>
    private void SplitHistogram(int parent, ReadOnlySpan<int> staying, int child, ReadOnlySpan<int> moving)
    {
        bool fewerMove = moving.Length <= staying.Length;
        var whole = histograms[parent];
        var part = histograms[child];
        Tabulate(fewerMove ? moving : staying, part);
        for (int place = 0; place < whole.Length; place++)
        {
            whole[place] -= part[place];
        }

        if (!fewerMove)
        {
            (histograms[parent], histograms[child]) = (part, whole);
        }
    }

    /// <summary>Puts the rows that move after those that stay, and returns where they start.</summary>
    private int Partition(Range range, Split split)
    {
        var rows = order.AsSpan(range);
        byte[] bins = features.Bins[split.Feature];
        int staying = 0;
        int moving = 0;
        foreach (int row in rows)
        {
            // Each row is written to both lists and kept in one, since a branch here would be a coin toss.
            int moves = (uint)(bins[row] - split.Low) <= (uint)(split.High - split.Low) ? 1 : 0;
            rows[staying] = row;
            spare[moving] = row;
            staying += 1 - moves;
            moving += moves;
        }

        spare.AsSpan(0, moving).CopyTo(rows[staying..]);
        return range.Start.Value + staying;
    }

    private Candidate BestSplit(int leaf)
    {
        var histogram = histograms[leaf];
        var whole = Vector128<float>.Zero;
        foreach (var sums in histogram.AsSpan(0, starts[1]))
        {
            whole += sums;
        }

        var best = new Candidate(default, 0);
        float unsplit = Fit(whole);
        for (int feature = 0; feature < features.Bins.Length; feature++)
        {
            bool byLevel = features.Binnings[feature].IsCategorical;
            int last = features.Binnings[feature].Count - 1;
            var moving = Vector128<float>.Zero;
            for (int bin = last; bin >= (byLevel ? 0 : 1); bin--)
            {
                moving = byLevel ? histogram[starts[feature] + bin] : moving + histogram[starts[feature] + bin];
                float gain = Fit(moving) + Fit(whole - moving) - unsplit;
                if (gain > best.Gain && IsLargeEnough(moving) && IsLargeEnough(whole - moving))
                {
                    best = new(new(leaf, feature, (byte)bin, (byte)(byLevel ? bin : last)), gain);
                }
            }
        }

        return best;
    }

    private readonly record struct Candidate(Split Split, float Gain);
}
