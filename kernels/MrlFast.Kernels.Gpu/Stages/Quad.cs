using ILGPU;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>Four numbers in registers: a row of a thread's tile.</summary>
internal readonly record struct Quad(double A, double B, double C, double D)
{
    public static Quad Load(ArrayView<double> source, int index) =>
        new(source[index], source[index + 1], source[index + 2], source[index + 3]);

    /// <summary>
    /// this + factor · other. Drivers fuse it. ILGPU would turn Math.FusedMultiplyAdd into a call of nothing.
    /// </summary>
    public Quad Plus(double factor, Quad other) =>
        new(A + factor * other.A, B + factor * other.B, C + factor * other.C, D + factor * other.D);

    public Quad Times(double factor) => new(factor * A, factor * B, factor * C, factor * D);

    public void Store(ArrayView<double> target, int index)
    {
        target[index] = A;
        target[index + 1] = B;
        target[index + 2] = C;
        target[index + 3] = D;
    }
}
