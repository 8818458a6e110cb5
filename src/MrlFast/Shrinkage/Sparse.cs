namespace MrlFast.Shrinkage;

/// <summary>A fit without its many negligible coefficients, which is several times cheaper to evaluate.</summary>
internal static class Sparse
{
    /// <summary>The most that those left out may add to a χ² together: what noise gives one. Set by hand.</summary>
    private const double ChiSquare = 1;

    /// <summary>A copy with zeros for the coefficients whose β² G / dispersion are least.</summary>
    public static double[] Of(double[] coefficients, Matrix gram, double dispersion)
    {
        double[] parts = [.. coefficients.Select((value, c) => value * value * gram[c, c] / dispersion)];
        int[] order = [.. Enumerable.Range(0, parts.Length)];
        Array.Sort(parts, order);
        double[] sparse = [.. coefficients];
        double total = 0;
        for (int k = 0; k < parts.Length && (total += parts[k]) <= ChiSquare; k++)
        {
            sparse[order[k]] = 0;
        }

        return sparse;
    }
}
