using System.Runtime.CompilerServices;

namespace Caller;

internal static class Expect
{
    public static void That(bool condition, [CallerArgumentExpression(nameof(condition))] string claim = "")
    {
        if (!condition)
        {
            throw new InvalidOperationException($"Not true: {claim}");
        }
    }

    /// <summary>The tolerance is relative.</summary>
    public static void Close(double expected, double actual, double tolerance = 1e-9) =>
        That(Math.Abs(actual - expected) <= tolerance * Math.Abs(expected), $"{actual} is {expected}");

    public static void Throws<T>(Action action)
        where T : Exception
    {
        try
        {
            action();
        }
        catch (T error)
        {
            That(error.Message.Length > 0);
            return;
        }

        That(false, $"{typeof(T).Name} is thrown");
    }
}
