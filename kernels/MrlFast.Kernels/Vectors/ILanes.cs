using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MrlFast.Kernels.Vectors;

/// <summary>
/// A vector of doubles. Kernels are written once against it, and the JIT makes a copy for each width.
/// </summary>
internal unsafe interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T Of(double value);

    static abstract T Load(double* source);

    /// <summary>a · b + c, fused where the CPU can.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>
    /// sum += value · factors[index], in one expression so that the JIT folds the broadcast into the instruction.
    /// </summary>
    static abstract void AddScaled(ref T sum, T value, double* factors, int index);

    static abstract T Sqrt(T value);

    static abstract T Min(T a, T b);

    static abstract T Max(T a, T b);

    /// <summary>Per lane: a &lt; b ? then : otherwise.</summary>
    static abstract T IfLess(T a, T b, T then, T otherwise);

    /// <summary>Adds the low bits of <paramref name="bits"/> to the exponent of <paramref name="value"/>.</summary>
    static abstract T AddToExponent(T value, T bits);

    static abstract void Store(T value, double* target);

    static abstract double Sum(T value);
}

/// <summary>Arithmetic that is the same for every width.</summary>
internal static unsafe class Lanes
{
    /// <summary>The values as whole vectors, with their bounds checked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<T> As<T>(this Span<double> values)
        where T : unmanaged, ILanes<T> => MemoryMarshal.Cast<double, T>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddTo<T>(double* target, T value)
        where T : unmanaged, ILanes<T> => T.Store(T.Load(target) + value, target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Clamp<T>(T value, T low, T high)
        where T : unmanaged, ILanes<T> => T.Min(T.Max(value, low), high);

    /// <summary>exp(x) to about one unit in the last place, saturating at |x| = 700 so that it stays finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        // Adding 1.5 · 2^52 rounds to an integer and leaves that integer in the low bits.
        T rounder = T.Of(6755399441055744.0);
        x = Clamp(x, T.Of(-700), T.Of(700));
        T bits = T.MultiplyAdd(x, T.Of(1.4426950408889634), rounder);
        T power = bits - rounder;
        T r = T.MultiplyAdd(power, T.Of(-1.9082149292705877e-10), T.MultiplyAdd(power, T.Of(-0.6931471803691238), x));

        // Taylor series on |r| ≤ ln 2 / 2, as two independent chains.
        T square = r * r;
        T even = T.MultiplyAdd(square, T.Of(1.0 / 479001600), T.Of(1.0 / 3628800));
        T odd = T.MultiplyAdd(square, T.Of(1.0 / 39916800), T.Of(1.0 / 362880));
        even = T.MultiplyAdd(square, even, T.Of(1.0 / 40320));
        odd = T.MultiplyAdd(square, odd, T.Of(1.0 / 5040));
        even = T.MultiplyAdd(square, even, T.Of(1.0 / 720));
        odd = T.MultiplyAdd(square, odd, T.Of(1.0 / 120));
        even = T.MultiplyAdd(square, even, T.Of(1.0 / 24));
        odd = T.MultiplyAdd(square, odd, T.Of(1.0 / 6));
        even = T.MultiplyAdd(square, even, T.Of(0.5));
        T series = T.MultiplyAdd(square, T.MultiplyAdd(r, odd, even), r) + T.Of(1);
        return T.AddToExponent(series, bits);
    }
}
