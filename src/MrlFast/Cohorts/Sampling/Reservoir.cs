using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// Keeps the subjects with the lowest priorities: a simple random sample, whatever the order in which they come.
/// If the <paramref name="population"/> is known, it passes over those who have no real chance.
/// </summary>
internal sealed class Reservoir(int size, int covariates, RowHash hash, long? population = null)
{
    private Subjects kept = new(Math.Min(size, 1024), covariates);
    private ulong threshold = population is { } count ? HighestPriority(size, count) : ulong.MaxValue;

    /// <summary>
    /// A bound on a sample's priorities. They are uniform, so the number below a bound has a variance of at most its
    /// mean. Ten standard deviations more than the sample needs, and a margin for small ones, are all but sure to do.
    /// </summary>
    public static ulong HighestPriority(int size, long population)
    {
        double expected = size + 10 * Math.Sqrt(size) + 100;
        return expected < population ? (ulong)(expected / population * ulong.MaxValue) : ulong.MaxValue;
    }

    public void Offer(Subjects batch, int index, ulong priority)
    {
        if (priority > threshold)
        {
            return;
        }

        if (kept.Count == kept.Capacity)
        {
            MakeRoom();
        }

        kept.Append(batch, index);
    }

    /// <summary>The sample in order of priority, so that any leading run of it is a random sample too.</summary>
    public Subjects Finish()
    {
        Compact();
        return kept;
    }

    private void MakeRoom()
    {
        int most = size + size / 3;
        if (kept.Capacity >= most)
        {
            Compact();
            return;
        }

        var larger = new Subjects((int)Math.Min(8L * kept.Capacity, most), covariates) { Count = kept.Count };
        kept.Values.CopyTo(larger.Values);
        kept = larger;
    }

    private void Compact()
    {
        var priorities = new ulong[kept.Count];
        var order = new int[kept.Count];
        var owners = kept.Owners;
        for (int i = 0; i < order.Length; i++)
        {
            (priorities[i], order[i]) = (hash.Priority((long)owners[i]), i);
        }

        Array.Sort(priorities, order);
        var reordered = new double[Math.Min(size, order.Length)];
        for (int row = 0; row < kept.Values.Rows; row++)
        {
            var values = kept.Values.Row(row);
            for (int i = 0; i < reordered.Length; i++)
            {
                reordered[i] = values[order[i]];
            }

            reordered.CopyTo(values);
        }

        kept.Count = reordered.Length;
        threshold = order.Length >= size ? priorities[size - 1] : threshold;
    }
}
