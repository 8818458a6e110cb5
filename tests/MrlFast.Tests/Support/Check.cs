namespace MrlFast.Tests.Support;

internal static class Check
{
    /// <summary>CI sets this, so that a test of an optional part fails there instead of being skipped.</summary>
    private const string Strict = "MRLFAST_TEST_ALL";

    public static void Optional(bool present, string reason)
    {
        Assert.True(present || Environment.GetEnvironmentVariable(Strict) is null, $"{reason}, but {Strict} is set.");
        Assert.SkipUnless(present, reason);
    }

    public static void Close(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance)
    {
        Assert.Equal(expected.Count, actual.Count);
        Assert.InRange(
            expected.Zip(actual, (a, b) => double.IsFinite(a - b) ? Math.Abs(a - b) : double.MaxValue).Max(),
            0,
            tolerance
        );
    }

    /// <summary>The tolerance is relative to the largest entry.</summary>
    public static void Close(Matrix expected, Matrix actual, double tolerance) =>
        Close(expected.ToArray(), actual.ToArray(), tolerance * expected.ToArray().Max(Math.Abs));

    public static void Refused(Action action, params string[] words) =>
        Mentions(Assert.Throws<InputException>(action).Message, words);

    public static void Mentions(string text, params string[] words) =>
        Assert.All(words, word =>
            Assert.True(text.Contains(word, StringComparison.Ordinal), $"'{word}' is not in: {text}")
        );

    public static void Report(string line) => TestContext.Current.TestOutputHelper?.WriteLine(line);
}
