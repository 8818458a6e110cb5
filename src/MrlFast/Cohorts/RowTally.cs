namespace MrlFast.Cohorts;

/// <summary>What a pass left out or set aside.</summary>
internal sealed class RowTally
{
    public long Incomplete { get; set; }

    public SortedDictionary<string, long> MissingByColumn { get; init; } = new(StringComparer.Ordinal);

    public long OtherArms { get; set; }

    public long ZeroWeights { get; set; }

    public long EnteredAfterHorizon { get; set; }

    public long CompetingEvents { get; set; }

    public long LeftOut => Incomplete + OtherArms + ZeroWeights + EnteredAfterHorizon;

    public static RowTally Sum(RowTally[] parts) =>
        new()
        {
            Incomplete = parts.Sum(part => part.Incomplete),
            MissingByColumn = new(
                parts
                    .SelectMany(part => part.MissingByColumn)
                    .GroupBy(pair => pair.Key)
                    .ToDictionary(same => same.Key, same => same.Sum(pair => pair.Value)),
                StringComparer.Ordinal
            ),
            OtherArms = parts.Sum(part => part.OtherArms),
            ZeroWeights = parts.Sum(part => part.ZeroWeights),
            EnteredAfterHorizon = parts.Sum(part => part.EnteredAfterHorizon),
            CompetingEvents = parts.Sum(part => part.CompetingEvents),
        };

    public IEnumerable<string> Notices()
    {
        string missing = string.Join(
            ", ",
            MissingByColumn.Select(pair => Invariant($"{pair.Value:N0} in {CellText.Quote(pair.Key)}"))
        );
        (long Count, string Why)[] reasons =
        [
            (Incomplete, $"with missing values ({missing})"),
            (OtherArms, "of other arms"),
            (ZeroWeights, "with a weight of 0"),
            (EnteredAfterHorizon, "with entry at or after the horizon"),
        ];
        return reasons
            .Where(reason => reason.Count > 0)
            .Select(reason => $"Dropped {CellText.Count(reason.Count, "row")} {reason.Why}.");
    }
}
