using System.Runtime.CompilerServices;
using MrlFast.Cohorts;
using MrlFast.Numerics;
using MrlFast.Regression.Additive;

namespace MrlFast.Effects;

/// <summary>
/// Counts the subjects at risk over time, by arm and by the bins of a <see cref="SupportMap"/>. A dose is split at its
/// mean.
/// </summary>
internal sealed class RiskCounts
{
    /// <summary>The fewest at risk in each arm: in a bin, and in the cohort.</summary>
    public const int FewestInBin = 3,
        FewestInCohort = 10;

    private const int MostBins = 10,
        SubjectsPerBin = 100,
        PlacingSubjects = 10_000;

    /// <summary>
    /// Log odds beyond which one arm is all but absent. They are always edges, so that no bin straddles a gap between
    /// the arms.
    /// </summary>
    private const double Decided = 4;

    private readonly SupportMap layout;

    /// <summary>The first bin of each axis. Bin 0 is the whole cohort.</summary>
    private readonly int[] firstBins;

    public RiskCounts(CohortProfile profile, AdditivePredictor? score)
    {
        var sample = profile.Sample.Uniform(PlacingSubjects);
        Split = SplitOf(profile);
        double[] exits = Quantiles.Sorted(sample.Exits);
        double[] times = Quantiles.Distinct(
            Quantiles.Sorted([
                .. Enumerable.Range(0, 32).Select(k => double.Lerp(profile.FirstEntry, profile.LastExit, k / 32.0)),
                .. Enumerable.Range(1, 31).Select(k => Quantiles.Of(exits, 1 - Math.Pow(1 - k / 32.0, 1.5))),
                profile.LastExit,
            ])
        );

        int count = (int)Math.Clamp(profile.Totals.Count / SubjectsPerBin, 2, MostBins);
        double[] Edges(double[] sorted) =>
            [
                .. Quantiles
                    .Distinct([.. Enumerable.Range(1, count - 1).Select(k => Quantiles.Of(sorted, (double)k / count))])
                    .Where(edge => edge > sorted[0]),
            ];
        var axes = new List<SupportMap.Bins>();
        foreach (int c in profile.Modifiers)
        {
            var covariate = profile.Covariates[c];
            if (covariate.IsCategorical)
            {
                axes.Add(
                    new(
                        c,
                        0,
                        covariate.Levels.Count,
                        [.. Enumerable.Range(1, covariate.Levels.Count - 1).Select(level => (double)level)],
                        []
                    )
                );
                continue;
            }

            var (low, high) = Quantiles.Fences([covariate.Minimum, .. profile.Sorted[c], covariate.Maximum]);
            axes.Add(new(c, low, high, Edges(profile.Sorted[c]), []));
        }

        if (score is not null)
        {
            var scores = new double[sample.Count];
            score.Evaluate(sample.Values.ColumnRange(0, sample.Count), scores);
            Array.Sort(scores);
            axes.Add(
                new(
                    SupportMap.ScoreBins,
                    double.MinValue,
                    double.MaxValue,
                    [
                        .. Edges(scores)
                            .Where(edge => Math.Abs(Math.Abs(edge) - Decided) > 0.5)
                            .Append(-Decided)
                            .Append(Decided)
                            .Order(),
                    ],
                    []
                )
            );
        }

        layout = new(times, 0, [.. axes], score);
        firstBins = new int[axes.Count + 1];
        firstBins[0] = 1;
        for (int a = 0; a < axes.Count; a++)
        {
            firstBins[a + 1] = firstBins[a] + axes[a].Edges.Length + 1;
        }

        Changes = new long[firstBins[^1] * Pitch];
    }

    /// <summary>The scaled treatment above which a subject counts as treated.</summary>
    public double Split { get; }

    public double[] Times => layout.Times;

    public static double SplitOf(CohortProfile profile) =>
        profile.Doses.ManyValues ? profile.Sample.Uniform(PlacingSubjects).Treatments.ToArray().Average() : 0.5;

    /// <summary>[bin][arm][time]: entries minus exits since the time before. They add over parts of a cohort.</summary>
    public long[] Changes { get; }

    private int Pitch => 2 * (Times.Length + 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Subjects batch)
    {
        var buffer = Scratch.Rent(1, batch.Count);
        var places = new (int Entry, int Exit)[batch.Count];
        Span<double> entries = batch.Entries,
            exits = batch.Exits,
            treatments = batch.Treatments;
        long[] changes = Changes;
        int pitch = Pitch;
        for (int i = 0; i < places.Length; i++)
        {
            int arm = treatments[i] > Split ? pitch / 2 : 0;
            places[i] = (
                arm + (entries[i] <= Times[0] ? 0 : Axis.CellOf(Times, entries[i])),
                arm + Axis.CellOf(Times, exits[i])
            );
            changes[places[i].Entry]++;
            changes[places[i].Exit]--;
        }

        for (int a = 0; a < layout.Modifiers.Length; a++)
        {
            ReadOnlySpan<double> edges = layout.Modifiers[a].Edges,
                values = layout.Values(layout.Modifiers[a], batch.Values.ColumnRange(0, batch.Count), buffer.Row(0));
            for (int i = 0; i < places.Length; i++)
            {
                int bin = (firstBins[a] + Axis.CellOf(edges, values[i])) * pitch;
                changes[bin + places[i].Entry]++;
                changes[bin + places[i].Exit]--;
            }
        }

        Scratch.Return(buffer);
    }

    /// <summary>The number at risk at each of <see cref="Times"/>.</summary>
    public long[] AtRisk(int arm, int bin = 0)
    {
        long running = 0;
        return [.. Changes.Skip(bin * Pitch + arm * Pitch / 2).Take(Times.Length).Select(change => running += change)];
    }

    public SupportMap ToMap() =>
        layout with
        {
            Cohort = Intervals(0, FewestInCohort),
            Modifiers =
            [
                .. layout.Modifiers.Select(
                    (bins, a) =>
                        bins with
                        {
                            Intervals =
                            [
                                .. Enumerable
                                    .Range(firstBins[a], bins.Edges.Length + 1)
                                    .Select(bin => Intervals(bin, FewestInBin)),
                            ],
                        }
                ),
            ],
        };

    /// <summary>An interval is judged at its end.</summary>
    private ulong Intervals(int bin, int fewest)
    {
        long[] control = AtRisk(0, bin),
            treated = AtRisk(1, bin);
        return Enumerable
            .Range(1, Times.Length - 1)
            .Where(k => Math.Min(control[k], treated[k]) >= fewest)
            .Aggregate(0UL, (mask, k) => mask | 1UL << (k - 1));
    }
}
