namespace MrlFast;

/// <summary>
/// How much the result depends on the form of the adjustment for the recorded confounders. Smooth nuisance functions
/// are compared with richer ones, which also search for interactions. It says nothing of unrecorded confounders.
/// </summary>
public sealed record AdjustmentCheck
{
    /// <summary>Whether the fit uses the richer functions. If not, they were trained for this check alone.</summary>
    public bool UsesRicherFunctions { get; init; }

    /// <summary>Whether the richer functions hold any interaction that the smooth ones lack.</summary>
    public bool FoundInteractions { get; init; }

    /// <summary>
    /// The average hazard difference with the richer functions minus that with the smooth ones, in standard errors.
    /// </summary>
    public double Shift { get; init; }

    /// <summary>
    /// The bias that may remain, in standard errors of the average effect. It is positive if the treated are at higher
    /// risk. With the richer functions it is estimated from their residuals, and otherwise from what only they know.
    /// </summary>
    public double Imbalance { get; init; }

    /// <summary>Whether what is left is both large and beyond chance. The summary then has a warning.</summary>
    public bool ImbalanceRemains { get; init; }
}
