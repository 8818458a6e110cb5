using System.Runtime.InteropServices;
using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// One rank's consecutive rows, and the exchanges that give every rank the first pass that one process would have made.
/// Folds and samples come from a row's number in the whole cohort, so the ranks first count their rows, and agree on
/// the levels.
/// </summary>
internal sealed class CohortShare
{
    private readonly Team team;

    public CohortShare(Table whole, ColumnRoles roles, FitOptions options, Workers workers)
    {
        team = options.Team;
        Table = team.Size == 1 ? whole : whole.Share((double)team.Rank / team.Size, (team.Rank + 1.0) / team.Size);
        Coders = Array.ConvertAll(roles.Covariates, candidate => new CovariateCoder(candidate.IsFactor));
        if (team.Size == 1)
        {
            return;
        }

        var reader = new CohortReader(Table, roles, options, Coders, workers.Cancellation);
        long count = Prefetch.Ahead(reader.Read(Prefetch.Buffers), workers).Sum(batch => (long)batch.Count);
        var shares = team.Gather(
            (
                Count: count,
                Levels: Array.ConvertAll(Coders, coder => coder.Levels?.Labels.ToArray()),
                Arms: reader.ArmLabels,
                Events: reader.EventLabels
            )
        );
        FirstRow = shares.Take(team.Rank).Sum(share => share.Count);
        for (int c = 0; c < Coders.Length; c++)
        {
            string[] levels = [.. shares.SelectMany(share => share.Levels[c] ?? []).Distinct()];
            Limits.Require(
                levels.Length <= Limits.Levels,
                $"Column {CellText.Quote(whole.Columns[roles.Covariates[c].Column])} has more than {Limits.Levels} "
                    + "levels. Group them, or leave it out with --covariates."
            );
            Coders[c] = new(roles.Covariates[c].IsFactor, levels);
        }

        Limits.Require(
            BinaryCoding.Agree(shares.Select(share => share.Arms))
                && BinaryCoding.Agree(shares.Select(share => share.Events)),
            "The parts of the data use different codes for an arm or for censoring. "
                + "Name them with --treated and --control, or with --event-value and --competing."
        );
    }

    public Table Table { get; }

    public long FirstRow { get; }

    public CovariateCoder[] Coders { get; }

    public CohortTotals Merge(CohortTotals mine) =>
        team.Size == 1 ? mine : team.Gather(mine).Aggregate((all, part) => all.Plus(part));

    public RowTally Merge(RowTally mine) => team.Size == 1 ? mine : RowTally.Sum(team.Gather(mine));

    public string[] Merge(string?[] armLabels) =>
        team.Gather(armLabels) is var all
            ?
            [
                .. Enumerable
                    .Range(0, 2)
                    .Select(arm => all.Select(labels => labels[arm]).FirstOrDefault(label => label is not null) ?? ""),
            ]
            : [];

    /// <summary>
    /// Each rank sends only those of its sample who could be in the whole cohort's, so the traffic does not grow with
    /// the ranks.
    /// </summary>
    /// <param name="mine">In order of priority.</param>
    /// <param name="population">The number in the whole cohort that the sample is drawn from.</param>
    /// <param name="size">The sample's cap.</param>
    /// <param name="hash">Gives the priorities.</param>
    public Subjects Merge(Subjects mine, long population, int size, RowHash hash)
    {
        if (team.Size == 1)
        {
            return mine;
        }

        // Ten standard deviations more than the share that is needed.
        double threshold = (size + 10 * Math.Sqrt(size) + 100) / Math.Max(population, 1) * ulong.MaxValue;
        int sent = mine.Rows.ToArray().Count(row => hash.Priority((long)row) <= threshold);
        var merged = new Reservoir(size, mine.CovariateCount, hash);
        foreach (
            byte[] bytes in team.Gather(
                MemoryMarshal.AsBytes(mine.Values.ColumnRange(0, sent).ToArray().AsSpan()).ToArray()
            )
        )
        {
            int count = bytes.Length / sizeof(double) / mine.Values.Rows;
            var part = new Subjects(count, mine.CovariateCount) { Count = count };
            new Matrix(MemoryMarshal.Cast<byte, double>(bytes.AsSpan()).ToArray(), mine.Values.Rows, count).CopyTo(
                part.Values
            );
            for (int i = 0; i < count; i++)
            {
                merged.Offer(part, i, hash.Priority((long)part.Rows[i]));
            }
        }

        return merged.Finish();
    }
}
