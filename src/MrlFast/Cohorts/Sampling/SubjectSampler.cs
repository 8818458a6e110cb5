using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// Samples whole subjects, with all their rows, from one stratum: those who have the event, or the others.
/// The roster lists them beforehand, so the priority that admits just enough is known before the rows come.
/// </summary>
internal sealed class SubjectSampler : IStratumSampler
{
    private readonly List<Subjects> parts = [];
    private readonly RosterEntry[] roster;
    private readonly bool cases;
    private readonly int covariates;
    private readonly RowHash hash;
    private readonly ulong threshold;
    private long heldValues;

    /// <param name="roster">All subjects.</param>
    /// <param name="cases">Whether the stratum is those who have the event.</param>
    /// <param name="size">The most subjects.</param>
    /// <param name="covariates">Their number.</param>
    /// <param name="hash">Gives the priorities.</param>
    public SubjectSampler(RosterEntry[] roster, bool cases, int size, int covariates, RowHash hash)
    {
        (this.roster, this.cases, this.covariates, this.hash) = (roster, cases, covariates, hash);
        ulong[] priorities =
        [
            .. Enumerable.Range(0, roster.Length).Where(InStratum).Select(subject => hash.Priority(subject)),
        ];
        Array.Sort(priorities);
        threshold = priorities.Length > size ? priorities[size - 1] : ulong.MaxValue;
    }

    public void Add(Subjects batch)
    {
        var admitted = new List<int>();
        ReadOnlySpan<double> owners = batch.Owners;
        for (int i = 0; i < owners.Length; i++)
        {
            if (InStratum((int)owners[i]) && hash.Priority((long)owners[i]) <= threshold)
            {
                admitted.Add(i);
            }
        }

        if (admitted.Count > 0)
        {
            parts.Add(batch.Select([.. admitted]));
            heldValues += (long)admitted.Count * batch.Values.Rows;
        }

        Limits.Require(
            heldValues <= Limits.SampleValues / 3,
            "The subjects have so many rows that the training sample would pass 2 GB. Lower --nuisance-sample."
        );
    }

    public Subjects Finish(CohortShare share, long population)
    {
        var rows = Subjects.Join(share.Gather(Subjects.Join(parts, covariates)), covariates);
        parts.Clear();
        ulong[] priorities = Array.ConvertAll(rows.Owners.ToArray(), owner => hash.Priority((long)owner));
        int[] order = [.. Enumerable.Range(0, rows.Count)];
        Array.Sort(order, (a, b) =>
            priorities[a] != priorities[b]
                ? priorities[a].CompareTo(priorities[b])
                : Compare(rows, a, b, SubjectBlock.Entry)
        );
        return JoinContinuations(JoinRepeats(rows, order));
    }

    /// <summary>Orders two rows by their values from <paramref name="firstValue"/> through the covariates.</summary>
    private static int Compare(Subjects rows, int a, int b, int firstValue)
    {
        for (int value = firstValue; value < SubjectBlock.FirstCovariate + rows.CovariateCount; value++)
        {
            if (rows.Values[value, a] != rows.Values[value, b])
            {
                return rows.Values[value, a].CompareTo(rows.Values[value, b]);
            }
        }

        return 0;
    }

    /// <summary>A subject's identical rows become one, with their weights summed.</summary>
    private static Subjects JoinRepeats(Subjects rows, int[] order)
    {
        var joined = new Subjects(rows.Count, rows.CovariateCount);
        for (int k = 0; k < order.Length; k++)
        {
            int row = order[k];
            if (
                k > 0
                && rows.Owners[order[k - 1]] == rows.Owners[row]
                && Compare(rows, order[k - 1], row, SubjectBlock.Entry) == 0
            )
            {
                joined.Weights[^1] += rows.Weights[row];
            }
            else
            {
                joined.Append(rows, row);
            }
        }

        return joined;
    }

    /// <summary>
    /// A row that takes up where the last left off, with nothing changed, lengthens it.
    /// Cutting follow-up into pieces then changes no nuisance function.
    /// </summary>
    private static Subjects JoinContinuations(Subjects rows)
    {
        var kept = new List<int>();
        for (int row = 0; row < rows.Count; row++)
        {
            if (
                kept is [.., int last]
                && rows.Owners[last] == rows.Owners[row]
                && rows.Events[last] == 0
                && rows.Exits[last] == rows.Entries[row]
                && Compare(rows, last, row, SubjectBlock.Treatment) == 0
            )
            {
                rows.Exits[last] = rows.Exits[row];
                rows.Events[last] = rows.Events[row];
                rows.Endings[last] = rows.Endings[row];
            }
            else
            {
                kept.Add(row);
            }
        }

        return rows.Select([.. kept]);
    }

    private bool InStratum(int subject) => roster[subject].Events > 0 == cases;
}
