namespace MrlFast.Cohorts;

/// <summary>The extremes of a variable, and whether it has more than two values.</summary>
internal readonly record struct Extent(double Low, double High, bool ManyValues)
{
    /// <summary>The extent of no values.</summary>
    public static Extent Empty => new(double.MaxValue, double.MinValue, false);

    public Extent With(double value)
    {
        if (value < Low || value > High)
        {
            return new(Math.Min(Low, value), Math.Max(High, value), ManyValues || Low < High);
        }

        return ManyValues ? this : this with { ManyValues = value != Low && value != High };
    }

    public Extent With(Extent other)
    {
        if (other.Low > other.High)
        {
            return this;
        }

        var both = With(other.Low).With(other.High);
        return both with { ManyValues = both.ManyValues || other.ManyValues };
    }
}
