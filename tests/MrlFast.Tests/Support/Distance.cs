namespace MrlFast.Tests.Support;

internal static class Distance
{
    /// <summary>The largest change in an estimate or a bound of its 95% interval, over its standard error.</summary>
    public static double InStandardErrors(IReadOnlyList<Estimate> expected, IReadOnlyList<Estimate> actual)
    {
        Assert.NotEmpty(expected);
        Assert.Equal(expected.Count, actual.Count);
        double largest = 0;
        foreach (var (one, other) in expected.Zip(actual).Where(pair => pair.First != pair.Second))
        {
            double error = (one.Upper - one.Lower) / (2 * 1.96);
            double[] changes = [one.Value - other.Value, one.Lower - other.Lower, one.Upper - other.Upper];
            largest = Math.Max(largest, changes.Max(Math.Abs) / error);
        }

        return largest;
    }
}
