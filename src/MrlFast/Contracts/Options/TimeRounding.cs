namespace MrlFast;

/// <summary>How times in whole units, such as months, were recorded.</summary>
public enum TimeRounding
{
    /// <summary>As completed units: 3 means from 3 to just before 4.</summary>
    Down,

    /// <summary>To the nearest unit, or as the middle of an interval: 3 means from 2.5 to 3.5.</summary>
    Nearest,

    /// <summary>As the unit in which follow-up ended: 3 means from just after 2 to 3.</summary>
    Up,

    /// <summary>They are exact, and are taken as recorded.</summary>
    No,
}
