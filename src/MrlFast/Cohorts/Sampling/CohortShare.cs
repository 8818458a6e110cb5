using System.Runtime.InteropServices;
using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// One rank's consecutive rows, and the exchanges that give every rank the first pass that one process would have made.
/// A row is known by its position in the whole cohort, so the ranks first count their rows, and agree on the levels.
/// </summary>
internal sealed class CohortShare
{
    private readonly Team team;

    public CohortShare(Table whole, ColumnRoles roles, FitOptions options, Workers workers)
    {
        team = options.Team;
        Table = team.Size == 1 ? whole : whole.Share((double)team.Rank / team.Size, (team.Rank + 1.0) / team.Size);
        Coders = Array.ConvertAll(roles.Covariates, candidate => new CovariateCoder(candidate));
        if (team.Size == 1)
        {
            return;
        }

        var previews = team.Gather(ReadPreview(roles, options, workers));
        FirstRow = previews.Take(team.Rank).Sum(preview => preview.Count);
        for (int c = 0; c < Coders.Length; c++)
        {
            var candidate = roles.Covariates[c];
            string[] levels = AllLevels(previews, c, whole.Columns[candidate.Column]);
            Coders[c] = new(candidate, levels);
        }

        RequireSameCodes(previews);
    }

    /// <summary>This rank's rows.</summary>
    public Table Table { get; }

    /// <summary>The number in the whole cohort of the first row that this rank keeps.</summary>
    public long FirstRow { get; }

    /// <summary>Per candidate covariate. Every rank gives a level the same code.</summary>
    public CovariateCoder[] Coders { get; }

    public CohortTotals Merge(CohortTotals mine) =>
        team.Size == 1 ? mine : team.Gather(mine).Aggregate((all, part) => all.Plus(part));

    public RowTally Merge(RowTally mine) => team.Size == 1 ? mine : RowTally.Sum(team.Gather(mine));

    /// <summary>Each arm's label as the first rank that saw it spells it, or empty if none did.</summary>
    public string[] Merge(string?[] armLabels)
    {
        var byRank = team.Gather(armLabels);
        string FirstSeen(int arm) => byRank.FirstOrDefault(labels => labels[arm] is not null)?[arm] ?? "";
        return [FirstSeen(0), FirstSeen(1)];
    }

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

        ulong threshold = Reservoir.HighestPriority(size, population);
        int toSend = mine.Owners.ToArray().Count(owner => hash.Priority((long)owner) <= threshold);

        var merged = new Reservoir(size, mine.CovariateCount, hash);
        foreach (byte[] bytes in team.Gather(Pack(mine, toSend)))
        {
            var part = Unpack(bytes, like: mine);
            for (int i = 0; i < part.Count; i++)
            {
                merged.Offer(part, i, hash.Priority((long)part.Owners[i]));
            }
        }

        return merged.Finish();
    }

    /// <summary>Every rank's subjects.</summary>
    public Subjects[] Gather(Subjects mine) =>
        team.Size == 1
            ? [mine]
            : Array.ConvertAll(team.Gather(Pack(mine, mine.Count)), bytes => Unpack(bytes, like: mine));

    /// <summary>The first <paramref name="count"/> subjects' values, row by row.</summary>
    private static byte[] Pack(Subjects subjects, int count)
    {
        double[] values = subjects.Values.ColumnRange(0, count).ToArray();
        return MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
    }

    private static Subjects Unpack(byte[] bytes, Subjects like)
    {
        double[] values = MemoryMarshal.Cast<byte, double>(bytes.AsSpan()).ToArray();
        int rows = like.Values.Rows;
        int count = values.Length / rows;
        var subjects = new Subjects(count, like.CovariateCount) { Count = count };
        new Matrix(values, rows, count).CopyTo(subjects.Values);
        return subjects;
    }

    private static string[] AllLevels(Preview[] previews, int covariate, string name)
    {
        string[] levels = [.. previews.SelectMany(preview => preview.Levels[covariate] ?? []).Distinct()];
        Limits.Require(
            levels.Length <= Limits.Levels,
            $"Column {CellText.Quote(name)} has more than {Limits.Levels} levels. "
                + "Group them, or leave it out with --covariates."
        );
        return levels;
    }

    private static void RequireSameCodes(Preview[] previews)
    {
        bool sameArms = BinaryCoding.Agree(previews.Select(preview => preview.Arms));
        bool sameEvents = BinaryCoding.Agree(previews.Select(preview => preview.Events));
        Limits.Require(
            sameArms && sameEvents,
            "The parts of the data use different codes for an arm or for censoring. "
                + "Name them with --treated and --control, or with --event-value and --competing."
        );
    }

    private Preview ReadPreview(ColumnRoles roles, FitOptions options, Workers workers)
    {
        var reader = new CohortReader(Table, roles, options, Coders, workers.Cancellation);
        long count = 0;
        foreach (var batch in Prefetch.Ahead(reader.Read(Prefetch.Buffers), workers))
        {
            count += batch.Count;
        }

        var levels = Array.ConvertAll(Coders, coder => coder.Levels?.Labels.ToArray());
        return new(count, levels, reader.ArmLabels, reader.EventLabels);
    }

    /// <summary>What a rank tells the others of its rows before the first pass.</summary>
    /// <param name="Count">The rows that it keeps.</param>
    /// <param name="Levels">Per candidate covariate. Null for one that is not categorical.</param>
    /// <param name="Arms">The labels of the arms that it saw.</param>
    /// <param name="Events">The labels of censoring and of the event.</param>
    private sealed record Preview(long Count, string[]?[] Levels, string?[] Arms, string?[] Events);
}
