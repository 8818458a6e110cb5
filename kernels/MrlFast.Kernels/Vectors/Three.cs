using System.Runtime.CompilerServices;

namespace MrlFast.Kernels.Vectors;

/// <summary>
/// Three vectors that the JIT keeps in registers: one row of a tile, where there are only 16 registers.
/// </summary>
internal unsafe struct Three<T>
    where T : unmanaged, ILanes<T>
{
    private T first,
        second,
        third;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T value, T a, T b, T c)
    {
        first = T.MultiplyAdd(value, a, first);
        second = T.MultiplyAdd(value, b, second);
        third = T.MultiplyAdd(value, c, third);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void StoreSums(double* target, int stride)
    {
        target[0] = T.Sum(first);
        target[stride] = T.Sum(second);
        target[2 * stride] = T.Sum(third);
    }

    /// <summary>Adds the vectors to consecutive numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void AddTo(double* target)
    {
        Lanes.AddTo(target, first);
        Lanes.AddTo(target + T.Count, second);
        Lanes.AddTo(target + 2 * T.Count, third);
    }
}
