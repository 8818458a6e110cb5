namespace MrlFast.Numerics;

/// <summary>Arithmetic on coefficient lists, lowest power first.</summary>
internal static class Polynomial
{
    public static double[] Multiply(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var product = new double[a.Length + b.Length - 1];
        for (int i = 0; i < a.Length; i++)
        {
            for (int j = 0; j < b.Length; j++)
            {
                product[i + j] += a[i] * b[j];
            }
        }

        return product;
    }

    /// <summary>p(shift + scale · x).</summary>
    public static double[] Compose(ReadOnlySpan<double> p, double shift, double scale)
    {
        var result = new double[p.Length];
        for (int power = p.Length - 1; power >= 0; power--)
        {
            for (int k = p.Length - 1; k > 0; k--)
            {
                result[k] = result[k] * shift + result[k - 1] * scale;
            }

            result[0] = result[0] * shift + p[power];
        }

        return result;
    }
}
