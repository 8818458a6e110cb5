using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// Keeps the subjects with the lowest priorities: a simple random sample, whatever the order in which they come.
/// </summary>
internal sealed class Reservoir(int size, int covariates, RowHash hash)
{
    private Subjects kept = new(Math.Min(size, 1024), covariates);
    private ulong threshold = ulong.MaxValue;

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
        var rows = kept.Rows;
        for (int i = 0; i < order.Length; i++)
        {
            (priorities[i], order[i]) = (hash.Priority((long)rows[i]), i);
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
