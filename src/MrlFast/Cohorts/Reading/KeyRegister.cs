using System.Runtime.InteropServices;

namespace MrlFast.Cohorts;

/// <summary>
/// The distinct keys of one column, numbered in ascending order. The numbers therefore depend on neither the order
/// of the rows nor how ranks share them.
/// </summary>
internal sealed class KeyRegister
{
    private readonly double[] keys;

    private KeyRegister(RosterEntry[] entries)
    {
        Entries = entries;
        keys = Array.ConvertAll(entries, entry => entry.Key);
    }

    /// <summary>By number.</summary>
    public RosterEntry[] Entries { get; }

    /// <summary>Replaces each key by its number.</summary>
    public void Number(Span<double> values)
    {
        int number = 0;
        foreach (ref double value in values)
        {
            // Rows of one key often come together.
            number = keys[number] == value ? number : Math.Max(0, Axis.CellOf(keys, value) - 1);
            value = keys[number] == value ? number : throw ScannedCohort.Changed();
        }
    }

    /// <summary>Collects one rank's keys.</summary>
    public sealed class Builder
    {
        private readonly Dictionary<double, int> places = [];
        private readonly List<RosterEntry> entries = [];

        public void Add(RosterEntry row)
        {
            ref int place = ref CollectionsMarshal.GetValueRefOrAddDefault(places, row.Key, out bool known);
            if (known)
            {
                entries[place] = entries[place].Plus(row);
            }
            else
            {
                place = entries.Count;
                entries.Add(row);
            }
        }

        /// <summary>The register of all ranks' keys.</summary>
        public KeyRegister Finish(Team team)
        {
            if (team.Size == 1)
            {
                return Sorted();
            }

            var all = new Builder();
            foreach (byte[] bytes in team.Gather(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(entries)).ToArray()))
            {
                foreach (var entry in MemoryMarshal.Cast<byte, RosterEntry>(bytes.AsSpan()))
                {
                    all.Add(entry);
                }
            }

            return all.Sorted();
        }

        private KeyRegister Sorted()
        {
            RosterEntry[] sorted = [.. entries];
            Array.Sort(Array.ConvertAll(sorted, entry => entry.Key), sorted);
            return new(sorted);
        }
    }
}
