using System.Runtime.CompilerServices;
using MrlFast.Cohorts;
using MrlFast.Learners.Additive;

namespace MrlFast.Effects;

/// <summary>
/// Counts the subjects at risk over time, by arm and by the bins of a <see cref="SupportMap"/>. A dose is split at its
/// mean.
/// </summary>
internal sealed class NumbersAtRisk
{
    /// <summary>The fewest that each arm must have at risk in a bin, for the bin to have support.</summary>
    public const int FewestInBin = 3;

    /// <summary>The fewest that each arm must have at risk in the whole cohort.</summary>
    public const int FewestInCohort = 10;

    /// <summary>The size of the sample that places the bins and splits a dose.</summary>
    private const int SampleSize = 10_000;

    private const double BetweenArms = 0.5;

    /// <summary>The bin that holds every subject. The bins of each axis follow it in turn.</summary>
    private const int CohortBin = 0;

    private readonly SupportMap layout;

    /// <summary>The rows that are at risk at once for one subject, on average.</summary>
    private readonly double multiplicity;

    /// <summary>The first bin of each axis, and then the number of bins.</summary>
    private readonly int[] firstBins;

    public NumbersAtRisk(CohortProfile profile, AdditivePredictor? treatmentIndex)
    {
        var sample = profile.Sample.Uniform(SampleSize);
        Split = profile.Doses.ManyValues ? MeanDose(sample) : BetweenArms;
        layout = SupportLayout.Of(profile, sample, treatmentIndex);
        multiplicity = Math.Max(1, profile.SubjectRows?.Multiplicity ?? 1);

        var axes = layout.Modifiers;
        firstBins = new int[axes.Length + 1];
        firstBins[0] = CohortBin + 1;
        for (int a = 0; a < axes.Length; a++)
        {
            firstBins[a + 1] = firstBins[a] + axes[a].Edges.Length + 1;
        }

        Changes = new long[firstBins[^1] * BinStride];
    }

    /// <summary>The scaled treatment above which a subject counts as treated.</summary>
    public double Split { get; }

    public double[] Times => layout.Times;

    /// <summary>[bin][arm][time]: entries minus exits since the time before. They add over parts of a cohort.</summary>
    public long[] Changes { get; }

    /// <summary>A place for each time, and one for what happens from the last time on.</summary>
    private int ArmStride => Times.Length + 1;

    private int BinStride => 2 * ArmStride;

    /// <summary>The <see cref="Split"/> of a cohort, without counting it.</summary>
    public static double SplitOf(CohortProfile profile) =>
        profile.Doses.ManyValues ? MeanDose(profile.Sample.Uniform(SampleSize)) : BetweenArms;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Subjects batch)
    {
        long[] changes = Changes;
        int binStride = BinStride;
        var places = PlacesInBin(batch);
        foreach (var (entry, exit) in places)
        {
            changes[CohortBin * binStride + entry]++;
            changes[CohortBin * binStride + exit]--;
        }

        var subjects = batch.Values.ColumnRange(0, batch.Count);
        var buffer = Scratch.Rent(1, batch.Count);
        for (int a = 0; a < layout.Modifiers.Length; a++)
        {
            ReadOnlySpan<double> edges = layout.Modifiers[a].Edges;
            var values = layout.Values(layout.Modifiers[a], subjects, buffer.Row(0));
            for (int i = 0; i < places.Length; i++)
            {
                int binStart = (firstBins[a] + Axis.CellOf(edges, values[i])) * binStride;
                changes[binStart + places[i].Entry]++;
                changes[binStart + places[i].Exit]--;
            }
        }

        Scratch.Return(buffer);
    }

    /// <summary>The number of subjects at risk at each of <see cref="Times"/>.</summary>
    public long[] AtRisk(int arm, int bin = CohortBin)
    {
        int first = bin * BinStride + arm * ArmStride;
        var atRisk = new long[Times.Length];
        long running = 0;
        for (int k = 0; k < atRisk.Length; k++)
        {
            running += Changes[first + k];
            atRisk[k] = (long)Math.Round(running / multiplicity);
        }

        return atRisk;
    }

    /// <summary>Where the subjects counted so far give support to effects that are cumulated from a start.</summary>
    public SupportMap ToMap(double start)
    {
        var axes = new SupportMap.Bins[layout.Modifiers.Length];
        for (int a = 0; a < axes.Length; a++)
        {
            var intervals = new ulong[firstBins[a + 1] - firstBins[a]];
            for (int bin = 0; bin < intervals.Length; bin++)
            {
                intervals[bin] = SupportedIntervals(firstBins[a] + bin, FewestInBin);
            }

            axes[a] = layout.Modifiers[a] with { Intervals = intervals };
        }

        return layout with
        {
            Cohort = SupportedIntervals(CohortBin, FewestInCohort),
            Modifiers = axes,
            Start = start,
        };
    }

    private static double MeanDose(Subjects sample) => sample.Treatments.ToArray().Average();

    /// <summary>Where each subject's entry and exit lie in <see cref="Changes"/>, from the start of any bin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Entry, int Exit)[] PlacesInBin(Subjects batch)
    {
        double[] times = Times;
        int armStride = ArmStride;
        var entries = batch.Entries;
        var exits = batch.Exits;
        var treatments = batch.Treatments;
        var places = new (int Entry, int Exit)[batch.Count];
        for (int i = 0; i < places.Length; i++)
        {
            int armStart = treatments[i] > Split ? armStride : 0;
            int entry = entries[i] <= times[0] ? 0 : Axis.CellOf(times, entries[i]);
            int exit = Axis.CellOf(times, exits[i]);
            places[i] = (armStart + entry, armStart + exit);
        }

        return places;
    }

    /// <summary>
    /// A bit for each interval at both of whose ends both arms have <paramref name="fewest"/> at risk or more.
    /// </summary>
    private ulong SupportedIntervals(int bin, int fewest)
    {
        long[] control = AtRisk(0, bin);
        long[] treated = AtRisk(1, bin);
        ulong intervals = 0;
        for (int end = 1; end < Times.Length; end++)
        {
            long atBeginning = Math.Min(control[end - 1], treated[end - 1]);
            long atEnd = Math.Min(control[end], treated[end]);
            if (atBeginning >= fewest && atEnd >= fewest)
            {
                intervals |= 1UL << (end - 1);
            }
        }

        return intervals;
    }
}
