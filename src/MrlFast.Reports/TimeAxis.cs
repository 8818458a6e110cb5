using MrlFast.Text;

namespace MrlFast.Reports;

/// <summary>How the figures show time.</summary>
/// <param name="Title">The axis's title.</param>
/// <param name="Step">One unit of the axis, in the data's unit.</param>
internal sealed record TimeAxis(string Title, double Step)
{
    /// <summary>A shorter follow-up would have too few whole years to mark.</summary>
    private const double FewestYears = 2;

    /// <summary>In years if the unit is known and the follow-up is long, and else as the data have it.</summary>
    public static TimeAxis Of(ModelSummary summary)
    {
        if (summary.Unit is not { } unit)
        {
            return new(summary.Time, 1);
        }

        bool isLong = summary.Overlap.Times[^1] >= FewestYears * unit.PerYear();
        return isLong ? new("Time, years", unit.PerYear()) : new($"Time, {TimeText.Unit(summary)}", 1);
    }
}
