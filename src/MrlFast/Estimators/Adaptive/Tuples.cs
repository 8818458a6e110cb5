namespace MrlFast.Estimators.Adaptive;

internal static class Tuples
{
    /// <summary>Every way to take one item from each list, with the last list's item changing fastest.</summary>
    public static List<T[]> Of<T>(IEnumerable<T[]> lists)
    {
        List<T[]> tuples = [Array.Empty<T>()];
        foreach (var list in lists)
        {
            tuples = [.. tuples.SelectMany(tuple => list.Select(T[] (item) => [.. tuple, item]))];
        }

        return tuples;
    }
}
