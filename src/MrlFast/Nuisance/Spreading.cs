using MrlFast.Cohorts;
using MrlFast.Learners;
using MrlFast.Numerics;

namespace MrlFast.Nuisance;

/// <summary>
/// Draws each rounded time from the interval that it stands for. With a hazard λ of the event and a rate c of other
/// exits, both constant there, an exit of either kind has a density proportional to exp(−(λ + c) t).
/// The draws belong to the subject, so splitting or repeating a subject's rows does not change them.
/// </summary>
/// <param name="Rounded">The intervals.</param>
/// <param name="Censoring">Gives c, and the end of follow-up.</param>
/// <param name="Pilot">log λ, given the arm and the covariates.</param>
/// <param name="Roster">Of the recorded times.</param>
/// <param name="Hash">Gives the draws.</param>
internal sealed record Spreading(
    RoundedTimes Rounded,
    IntervalCensoring Censoring,
    ICurves Pilot,
    Roster Roster,
    RowHash Hash
) : ITimeRule
{
    // The draws' numbers are far from those of a cohort that was simulated with the same seed.
    private const int ExitDraw = 1_000_000;
    private const int EntryDraw = ExitDraw + 1;
    private const int HeapDraw = ExitDraw + 2;

    /// <summary>Below this cumulative rate over an interval, the density is level.</summary>
    private const double NegligibleDecay = 1e-6;

    /// <summary>The relative error within which sums of times are equal.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>Whether a later row takes up from this one, which must then keep its exit.</summary>
    public static bool GoesOn(Subjects rows, int row, Roster roster)
    {
        if (roster.Ids?.Entries[(int)rows.Owners[row]] is not { } subject || rows.Exits[row] >= subject.LastExit)
        {
            return false;
        }

        // Rows that overlap follow one another only if they are copies of one unbroken run.
        double ofCopies = subject.FirstRows * (subject.LastExit - subject.FirstEntry);
        return !subject.Overlaps || Math.Abs(subject.FollowUp - ofCopies) <= Tolerance * ofCopies;
    }

    public void Rewrite(Subjects batch)
    {
        if (batch.Count == 0)
        {
            return;
        }

        var values = batch.Values.ColumnRange(0, batch.Count);
        var logHazards = new CurveValues(Pilot, values, Censoring.End + Rounded.Step);
        Span<double> entries = batch.Entries;
        Span<double> exits = batch.Exits;
        for (int i = 0; i < exits.Length; i++)
        {
            bool keepsExit = !Rounded.Lattice.Holds(exits[i]) || GoesOn(batch, i, Roster);
            double entry = DrawEntry(batch, i, latest: keepsExit ? exits[i] : Censoring.End);
            exits[i] = keepsExit ? exits[i] : DrawExit(batch, i, entry, logHazards);
            entries[i] = entry;
        }
    }

    /// <summary>The quantile u of the density on 0 to 1 that is proportional to exp(−decay · x).</summary>
    private static double TruncatedExponential(double u, double decay) =>
        decay > NegligibleDecay ? -Math.Log(1 - u * (1 - Math.Exp(-decay))) / decay : u;

    /// <summary>Only a subject's first entry is spread, and not one at 0.</summary>
    private double DrawEntry(Subjects batch, int row, double latest)
    {
        double entry = batch.Entries[row];
        long owner = (long)batch.Owners[row];
        var subject = Roster.Ids?.Entries[owner];
        if (entry == 0 || entry > subject?.FirstEntry || !Rounded.Lattice.Holds(entry))
        {
            return entry;
        }

        double index = Rounded.Lattice.IndexOf(entry);
        double end = Math.Min(Rounded.StartOf(index + 1), latest);
        double start = Math.Min(Rounded.StartOf(index), end);
        double u = Hash.Uniform(owner, EntryDraw);

        // For one who also leaves in this interval, the entry is the earlier of two even draws.
        bool leavesHere = Rounded.IntervalOf(subject?.LastExit ?? batch.Exits[row]) == index;
        return Math.Min(end, start + (end - start) * (leavesHere ? 1 - Math.Sqrt(u) : u));
    }

    private double DrawExit(Subjects batch, int row, double entry, CurveValues logHazards)
    {
        long owner = (long)batch.Owners[row];
        double index = Rounded.Lattice.IndexOf(batch.Exits[row]);
        double end = Math.Min(Rounded.StartOf(index + 1), Censoring.End);
        double start = Math.Max(Rounded.StartOf(index), entry);
        if (end <= start)
        {
            return Math.Max(end, entry);
        }

        bool censored = batch.Events[row] == 0 && batch.Endings[row] != Ending.Competing;
        if (
            censored
            && index == Censoring.LastInterval
            && Hash.Uniform(owner, HeapDraw) < Censoring.AdministrativeShare
        )
        {
            return end;
        }

        double rate = Math.Exp(logHazards.At(row, (start + end) / 2)) + Censoring.RateIn(index);
        double part = TruncatedExponential(Hash.Uniform(owner, ExitDraw), rate * (end - start));
        return Math.Min(end, start + (end - start) * part);
    }
}
