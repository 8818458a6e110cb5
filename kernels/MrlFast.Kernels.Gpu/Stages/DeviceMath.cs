using System.Numerics;
using ILGPU;
using ILGPU.Algorithms;

namespace MrlFast.Kernels.Gpu.Stages;

internal static class DeviceMath
{
    /// <summary>How many parts of a size hold a count.</summary>
    public static int Parts(int count, int size) => (count + size - 1) / size;

    /// <summary>The sum of evenly spaced numbers, in order.</summary>
    public static T Sum<T>(ArrayView<T> numbers, int first, int step, int count)
        where T : unmanaged, INumber<T>
    {
        T sum = default;
        for (int k = 0; k < count; k++)
        {
            sum += numbers[first + k * step];
        }

        return sum;
    }

    public static double Clamp(double value, double low, double high) => XMath.Min(XMath.Max(value, low), high);

    /// <summary>
    /// exp by range reduction and a series, saturating at |x| = 700. ILGPU's own needs either long CORDIC code or the
    /// CUDA toolkit.
    /// </summary>
    public static double Exp(double x)
    {
        x = Clamp(x, -700, 700);
        int biased = (int)(x * 1.4426950408889634 + 1023.5);
        double power = biased - 1023,
            r = x - power * 0.6931471803691238 - power * 1.9082149292705877e-10,
            square = r * r;
        double even =
            0.5
            + square
                * (
                    1.0 / 24
                    + square
                        * (1.0 / 720 + square * (1.0 / 40320 + square * (1.0 / 3628800 + square * (1.0 / 479001600))))
                );
        double odd =
            1.0 / 6
            + square * (1.0 / 120 + square * (1.0 / 5040 + square * (1.0 / 362880 + square * (1.0 / 39916800))));
        return (1 + (r + square * (even + r * odd))) * Interop.IntAsFloat((ulong)biased << 52);
    }
}
