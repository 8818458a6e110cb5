using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// Orders a cohort's rows by their contents: by exit time, and then by a tie-break of 64 bits. Its leading 40 are a
/// fixed projection of the row's other values, each scaled to its extent, so a change of units leaves the order as it
/// is. The rest are a hash of the exact values, for rows that the projection cannot tell apart.
/// </summary>
internal sealed class ContentKeys
{
    private const int ProjectionBits = 40;
    private const int HashBits = 64 - ProjectionBits;

    /// <summary>
    /// Scales the coefficient of a category, an arm or a cluster. These then order only rows whose measurements agree,
    /// so renaming levels or swapping the arms seldom moves a row.
    /// </summary>
    private const double CodeWeight = 1.0 / (1 << 16);

    /// <summary>Gives the coefficients, which no seed changes.</summary>
    private static readonly RowHash Coefficients = new(Seed: 0, Folds: 1);

    private readonly Column[] columns;

    /// <summary>Per row of the whole cohort. A time is never negative, so its bits sort as it does.</summary>
    private readonly ulong[] exits;
    private readonly ulong[] tieBreaks;

    public ContentKeys(CohortProfile profile)
    {
        columns = ColumnsOf(profile);
        exits = new ulong[profile.Totals.Count];
        tieBreaks = new ulong[profile.Totals.Count];
    }

    /// <summary>Finds the keys of some rows, which may come in any order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Subjects batch)
    {
        var projections = new double[batch.Count];
        var hashes = new ulong[batch.Count];
        double largest = 0;
        foreach (var (row, low, high, coefficient) in columns)
        {
            // Scalar arithmetic gives a row the same bits at any place in a batch, and on any processor.
            ReadOnlySpan<double> values = batch.Row(row);
            for (int i = 0; i < values.Length; i++)
            {
                projections[i] += coefficient * ((values[i] - low) / (high - low));
                hashes[i] = RowHash.Absorb(hashes[i], values[i]);
            }

            largest += coefficient;
        }

        double scale = ((1L << ProjectionBits) - 1) / largest;
        ReadOnlySpan<double> rows = batch.Rows;
        ReadOnlySpan<double> times = batch.Exits;
        for (int i = 0; i < rows.Length; i++)
        {
            int row = rows[i] < exits.Length ? (int)rows[i] : throw ScannedCohort.Changed();
            exits[row] = BitConverter.DoubleToUInt64Bits(times[i]);
            tieBreaks[row] = (ulong)(scale * projections[i]) << HashBits | hashes[i] >> ProjectionBits;
        }
    }

    /// <summary>Gives every rank all the keys, when each has added its own consecutive rows.</summary>
    public void Gather(Team team, int firstRow, int count)
    {
        foreach (ulong[] keys in team.Size > 1 ? new[] { exits, tieBreaks } : [])
        {
            var unfilled = MemoryMarshal.AsBytes(keys.AsSpan());
            foreach (byte[] part in team.Gather(MemoryMarshal.AsBytes(keys.AsSpan(firstRow, count)).ToArray()))
            {
                part.CopyTo(unfilled);
                unfilled = unfilled[part.Length..];
            }
        }
    }

    /// <summary>The rows' positions in the order of their keys, which it overwrites.</summary>
    public int[] Sort()
    {
        int[] rows = [.. Enumerable.Range(0, exits.Length)];
        ulong[] keys = exits;
        Array.Sort(keys, rows);
        for (int first = 0, end = 0; first < rows.Length; first = end)
        {
            while (end < rows.Length && keys[end] == keys[first])
            {
                end++;
            }

            if (end - first > 1)
            {
                for (int k = first; k < end; k++)
                {
                    keys[k] = tieBreaks[rows[k]];
                }

                Array.Sort(keys, rows, first, end - first);
            }
        }

        return rows;
    }

    /// <summary>Those that vary. Covariates come by name, whatever the order of the table's columns.</summary>
    private static Column[] ColumnsOf(CohortProfile profile)
    {
        var columns = new List<Column>();
        void Add(int row, double low, double high, bool isCode)
        {
            double coefficient = 1 + Coefficients.Uniform(columns.Count, draw: 0);
            columns.Add(new(row, low, high, isCode ? CodeWeight * coefficient : coefficient));
        }

        var layout = profile.Uniform;
        var entries = profile.Totals.Extents[SubjectBlock.Entry];
        var weights = profile.Totals.Extents[SubjectBlock.Weight];
        Add(SubjectBlock.Event, 0, 1, isCode: false);
        Add(SubjectBlock.Entry, entries.Low, entries.High, isCode: false);
        Add(SubjectBlock.Weight, weights.Low, weights.High, isCode: false);
        Add(SubjectBlock.Treatment, 0, 1, isCode: !profile.Doses.ManyValues);
        Add(layout.EndingRow, Ending.Plain, Ending.Competing, isCode: true);
        Add(layout.FirstExtra + Subjects.ClusterOffset, 0, profile.Clusters ?? 0, isCode: true);

        var byName = profile.Covariates.Index().OrderBy(pair => pair.Item.Name, StringComparer.OrdinalIgnoreCase);
        foreach (var (c, covariate) in byName)
        {
            var (low, high) = covariate.IsCategorical
                ? (0, covariate.Levels.Count)
                : (covariate.Minimum, covariate.Maximum);
            Add(SubjectBlock.FirstCovariate + c, low, high, covariate.IsCategorical);
        }

        return [.. columns.Where(column => column.Low < column.High)];
    }

    /// <summary>A row of <see cref="Subjects.Values"/>, its extent, and its coefficient in the projection.</summary>
    private readonly record struct Column(int Row, double Low, double High, double Coefficient);
}
