using System.Numerics;
using ILGPU;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>The product of four places in a subject's row. Place 0 holds 1, and stands for an absent factor.</summary>
internal readonly record struct Feature(int A, int B, int C, int D)
{
    public T In<T>(ArrayView<T> rows, int row)
        where T : unmanaged, INumber<T> => rows[row + A] * rows[row + B] * (rows[row + C] * rows[row + D]);

    public int[] Places() => [A, B, C, D];
}
