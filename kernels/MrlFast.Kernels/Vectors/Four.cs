using System.Runtime.CompilerServices;

namespace MrlFast.Kernels.Vectors;

/// <summary>Four vectors that the JIT keeps in registers: one side of a register tile.</summary>
internal unsafe struct Four<T>
    where T : unmanaged, ILanes<T>
{
    private T first,
        second,
        third,
        fourth;

    /// <summary>
    /// Adds a · value to the first vector, b · value to the second, and so on. In place, because the JIT keeps the
    /// moves of a copy.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T value, T a, T b, T c, T d)
    {
        first = T.MultiplyAdd(value, a, first);
        second = T.MultiplyAdd(value, b, second);
        third = T.MultiplyAdd(value, c, third);
        fourth = T.MultiplyAdd(value, d, fourth);
    }

    /// <summary>The same for four consecutive numbers, from <paramref name="index"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T value, double* factors, int index)
    {
        T.AddScaled(ref first, value, factors, index);
        T.AddScaled(ref second, value, factors, index + 1);
        T.AddScaled(ref third, value, factors, index + 2);
        T.AddScaled(ref fourth, value, factors, index + 3);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void StoreSums(double* target)
    {
        target[0] = T.Sum(first);
        target[1] = T.Sum(second);
        target[2] = T.Sum(third);
        target[3] = T.Sum(fourth);
    }

    /// <summary>
    /// Adds the first <paramref name="count"/> vectors to rows that lie <paramref name="stride"/> apart.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void AddTo(double* target, nint stride, int count = 4)
    {
        if (count > 0)
        {
            Lanes.AddTo(target, first);
        }

        if (count > 1)
        {
            Lanes.AddTo(target + stride, second);
        }

        if (count > 2)
        {
            Lanes.AddTo(target + 2 * stride, third);
        }

        if (count > 3)
        {
            Lanes.AddTo(target + 3 * stride, fourth);
        }
    }
}
