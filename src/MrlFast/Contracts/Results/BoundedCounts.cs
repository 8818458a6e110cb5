namespace MrlFast;

/// <summary>The numbers of subjects whose nuisance values were held to the bounds.</summary>
internal readonly record struct BoundedCounts(long Propensities, long Hazards);
