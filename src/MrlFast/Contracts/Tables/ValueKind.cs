namespace MrlFast;

/// <summary>What a column holds, if that is neither plain numbers nor categories.</summary>
public enum ValueKind
{
    /// <summary>Dates or timestamps.</summary>
    Date,

    /// <summary>Lengths of time that name their unit, such as "30 days".</summary>
    Duration,
}
