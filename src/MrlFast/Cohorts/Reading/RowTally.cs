using MrlFast.Cohorts.Guards;

namespace MrlFast.Cohorts;

/// <summary>What a pass left out or set aside.</summary>
internal sealed class RowTally
{
    public long Incomplete { get; set; }

    public SortedDictionary<string, long> MissingByColumn { get; init; } = new(StringComparer.Ordinal);

    public long OtherArms { get; set; }

    public long ZeroWeights { get; set; }

    /// <summary>Those of <see cref="ZeroWeights"/> that end in the event.</summary>
    public long WeightlessEvents { get; set; }

    /// <summary>
    /// The last few different exits beyond the horizon, ascending. A code such as 9999 would be there.
    /// </summary>
    public List<Pile> LatestExits { get; init; } = [];

    public long EnteredAfterHorizon { get; set; }

    public long CompetingEvents { get; set; }

    public long LeftOut => Incomplete + OtherArms + ZeroWeights + EnteredAfterHorizon;

    public static RowTally Sum(RowTally[] parts)
    {
        var sum = new RowTally();
        foreach (var part in parts)
        {
            sum.Incomplete += part.Incomplete;
            sum.OtherArms += part.OtherArms;
            sum.ZeroWeights += part.ZeroWeights;
            sum.WeightlessEvents += part.WeightlessEvents;
            part.LatestExits.ForEach(sum.AddLateExit);
            sum.EnteredAfterHorizon += part.EnteredAfterHorizon;
            sum.CompetingEvents += part.CompetingEvents;
            foreach (var (column, cells) in part.MissingByColumn)
            {
                sum.AddMissing(column, cells);
            }
        }

        return sum;
    }

    public void AddMissing(string column, long cells) =>
        MissingByColumn[column] = MissingByColumn.GetValueOrDefault(column) + cells;

    public void AddLateExit(Pile exits)
    {
        int place = 0;
        while (place < LatestExits.Count && LatestExits[place].Value < exits.Value)
        {
            place++;
        }

        if (place < LatestExits.Count && LatestExits[place].Value == exits.Value)
        {
            LatestExits[place] = exits with { Rows = exits.Rows + LatestExits[place].Rows };
        }
        else if (place > 0 || LatestExits.Count <= Piles.MostCodes)
        {
            LatestExits.Insert(place, exits);
            LatestExits.RemoveRange(0, Math.Max(0, LatestExits.Count - Piles.MostCodes - 1));
        }
    }

    /// <summary>A sentence for each reason that left rows out.</summary>
    public IEnumerable<string> Notices()
    {
        var missing = MissingByColumn.Select(pair => Invariant($"{pair.Value:N0} in {CellText.Quote(pair.Key)}"));
        (long Rows, string Why)[] reasons =
        [
            (Incomplete, $"with missing values ({string.Join(", ", missing)})"),
            (OtherArms, "of other arms"),
            (ZeroWeights, "with a weight of 0"),
            (EnteredAfterHorizon, "with entry at or after the horizon"),
        ];
        foreach (var (rows, why) in reasons)
        {
            if (rows > 0)
            {
                yield return $"Dropped {CellText.Count(rows, "row")} {why}.";
            }
        }
    }
}
