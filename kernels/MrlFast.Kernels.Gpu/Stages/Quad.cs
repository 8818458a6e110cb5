using System.Numerics;
using ILGPU;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>Four numbers in registers: a row of a thread's tile, or a cubic's coefficients.</summary>
internal readonly record struct Quad<T>(T A, T B, T C, T D)
    where T : unmanaged, INumber<T>
{
    public Quad(ArrayView<T> source, int index)
        : this(source[index], source[index + 1], source[index + 2], source[index + 3]) { }

    public static Quad<T> operator +(Quad<T> x, Quad<T> y) => new(x.A + y.A, x.B + y.B, x.C + y.C, x.D + y.D);

    public static Quad<T> operator -(Quad<T> x, Quad<T> y) => new(x.A - y.A, x.B - y.B, x.C - y.C, x.D - y.D);

    /// <summary>
    /// this + factor · other. Drivers fuse it. ILGPU would turn Math.FusedMultiplyAdd into a call of nothing.
    /// </summary>
    public Quad<T> Plus(T factor, Quad<T> other) =>
        new(A + factor * other.A, B + factor * other.B, C + factor * other.C, D + factor * other.D);

    public Quad<T> Times(T factor) => new(factor * A, factor * B, factor * C, factor * D);

    /// <summary>A + Bx + Cx² + Dx³.</summary>
    public T CubicAt(T x) => A + x * (B + x * (C + x * D));

    public void Store(ArrayView<T> target, int index)
    {
        target[index] = A;
        target[index + 1] = B;
        target[index + 2] = C;
        target[index + 3] = D;
    }
}

/// <summary>Four rows of four numbers in registers.</summary>
internal readonly record struct Square<T>(Quad<T> A, Quad<T> B, Quad<T> C, Quad<T> D)
    where T : unmanaged, INumber<T>
{
    public static Square<T> operator +(Square<T> x, Square<T> y) => new(x.A + y.A, x.B + y.B, x.C + y.C, x.D + y.D);

    public static Square<T> operator -(Square<T> x, Square<T> y) => new(x.A - y.A, x.B - y.B, x.C - y.C, x.D - y.D);

    /// <summary>This plus the outer product of a column and a row.</summary>
    public Square<T> Plus(Quad<T> column, Quad<T> row) =>
        new(A.Plus(column.A, row), B.Plus(column.B, row), C.Plus(column.C, row), D.Plus(column.D, row));

    public void Store(ArrayView<T> target, int index, int rowStep)
    {
        A.Store(target, index);
        B.Store(target, index + rowStep);
        C.Store(target, index + 2 * rowStep);
        D.Store(target, index + 3 * rowStep);
    }
}
