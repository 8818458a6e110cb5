using MrlFast.Numerics;

namespace MrlFast.Cohorts.Guards;

/// <summary>One column's values in a <see cref="LeakSample"/>.</summary>
/// <param name="Name">Its name in the data.</param>
/// <param name="Values">Numbers, or the indices of levels.</param>
/// <param name="IsCategorical">Whether their order means nothing.</param>
/// <param name="IsDefault">Whether it is a covariate only because no option says otherwise.</param>
/// <param name="IsDate">Whether it holds dates.</param>
/// <param name="Fill">What stands in for a missing value.</param>
internal sealed record LeakColumn(
    string Name,
    double[] Values,
    bool IsCategorical,
    bool IsDefault,
    bool IsDate = false,
    double? Fill = null
);

/// <summary>
/// Some subjects with the event, and then some without, each with the covariates of their first row. Those who are
/// censored at the horizon are not among them, since what became of them is no longer known.
/// </summary>
internal sealed class LeakSample
{
    /// <summary>Enough of each to measure an error of 1%, and few enough to cost no time.</summary>
    private const int MostOfEach = 1000;

    /// <summary>Values beyond the quartiles by this many times their distance are codes or errors.</summary>
    private const double FarOut = 3;

    private readonly List<(Subjects Stratum, int First, int Last)> subjects = [];

    /// <param name="sample">Has a covariate for every candidate.</param>
    /// <param name="horizon">Infinite if there is none, or if those who reach it are wanted too.</param>
    public LeakSample(TrainingSample sample, double horizon)
    {
        Add(sample.Cases, double.PositiveInfinity);
        Events = subjects.Count;
        Add(sample.Others, horizon);
        Entries = [.. subjects.Select(own => own.Stratum.Entries[own.First])];
        FollowUps = [.. subjects.Select((own, i) => own.Stratum.Exits[own.Last] - Entries[i])];
        IsCompeting =
        [
            .. subjects.Select((own, i) => i >= Events && own.Stratum.Endings[own.Last] == Ending.Competing),
        ];
    }

    /// <summary>The number of subjects with the event.</summary>
    public int Events { get; }

    public double[] Entries { get; }

    /// <summary>From a subject's first entry to their last exit.</summary>
    public double[] FollowUps { get; }

    public bool[] IsCompeting { get; }

    /// <summary>
    /// The values with NaN for a stand-in and for those that lie far out, which would hide a relation.
    /// </summary>
    public static double[] Usual(double[] values, double? fill = null)
    {
        double[] sorted = Quantiles.Sorted(Array.FindAll(values, value => value != fill));
        var (low, high) = sorted.Length == 0 ? (0, 0) : (Quantiles.Of(sorted, 0.25), Quantiles.Of(sorted, 0.75));
        double reach = high > low ? FarOut * (high - low) : double.PositiveInfinity;
        return Array.ConvertAll(values, value =>
            value != fill && value >= low - reach && value <= high + reach ? value : double.NaN
        );
    }

    public double[] Covariate(int index) => [.. subjects.Select(own => own.Stratum.Covariate(index)[own.First])];

    private void Add(Subjects stratum, double horizon)
    {
        for (int first = 0, taken = 0, last; first < stratum.Count && taken < MostOfEach; first = last + 1)
        {
            last = stratum.EndOfSubject(first) - 1;
            if (stratum.Exits[last] < horizon)
            {
                subjects.Add((stratum, first, last));
                taken++;
            }
        }
    }
}
