using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MrlFast.Kernels.Vectors;

/// <summary>
/// Dense arithmetic at one vector width. Unlike <c>TensorPrimitives</c>' reductions, which peel to an aligned
/// address, these sum in an order that depends on the lengths alone, so a fit repeats bit for bit.
/// </summary>
internal abstract class VectorKernels
{
    // The runtime reports 512 bits as not accelerated on CPUs that slow down for them. Dense FP64 still gains there.
    public static VectorKernels Best { get; } =
        Of(
            Avx512F.IsSupported ? 512
            : Vector256.IsHardwareAccelerated ? 256
            : 128
        );

    public abstract int Bits { get; }

    /// <summary>Any width runs on any CPU: the runtime emulates the wider ones.</summary>
    public static VectorKernels Of(int bits) =>
        bits switch
        {
            512 => new VectorKernels<Lanes512>(),
            256 => new VectorKernels<Lanes256>(),
            128 => new VectorKernels<Lanes128>(),
            _ => throw new ArgumentOutOfRangeException(nameof(bits), bits, "The vector width is 128, 256 or 512."),
        };

    public abstract double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b);

    /// <summary>target += scale · source.</summary>
    public abstract void AddScaled(Span<double> target, double scale, ReadOnlySpan<double> source);

    /// <summary>target = a · b, element by element.</summary>
    public abstract void Multiply(Span<double> target, ReadOnlySpan<double> a, ReadOnlySpan<double> b);

    /// <summary>target += scale · a · b · c, element by element. An empty c counts as ones.</summary>
    public abstract void AddScaledProduct(
        Span<double> target,
        double scale,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c
    );

    /// <summary>Σ a · b · c · d. An empty d counts as ones.</summary>
    public abstract double SumOfProducts(
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        ReadOnlySpan<double> d
    );

    /// <summary>Each value's cell: the number of ascending <paramref name="edges"/> at or below it.</summary>
    public abstract void FindCells(ReadOnlySpan<double> edges, ReadOnlySpan<double> values, Span<int> cells);

    /// <summary>target += a piecewise cubic of each value.</summary>
    /// <param name="target">Per value.</param>
    /// <param name="values">The arguments.</param>
    /// <param name="knots">Ascending.</param>
    /// <param name="pieces">
    /// Per cell: an origin, a scale, and a cubic in (value − origin) · scale, lowest power first.
    /// </param>
    public abstract void AddCubics(
        Span<double> target,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> knots,
        ReadOnlySpan<double> pieces
    );

    /// <summary>target = max(slope · (source − knot), 0).</summary>
    public abstract void Hinge(Span<double> target, ReadOnlySpan<double> source, double knot, double slope);

    /// <summary>
    /// c += scale · a bᵀ. With <paramref name="lower"/>, entries above c's diagonal end up undefined.
    /// </summary>
    public abstract void AddDots(Matrix c, Matrix a, Matrix b, double scale = 1, bool lower = false);

    /// <summary>c += a b, or aᵀ b.</summary>
    public abstract void AddProduct(Matrix c, Matrix a, Matrix b, bool transposeA = false);

    /// <summary>A row for each shift s: the solution of (A + s I) x = b, for a symmetric band matrix A.</summary>
    /// <param name="band">Row j holds A's column j from the diagonal down, and zeros past A's end.</param>
    /// <param name="b">The right side.</param>
    /// <param name="shifts">Each must make the matrix positive definite.</param>
    public abstract Matrix SolveBanded(Matrix band, ReadOnlySpan<double> b, ReadOnlySpan<double> shifts);

    /// <summary>
    /// Row m of <paramref name="sums"/> gains ∫ tᵐ exp(level + slope · t) dt, for m = 0, 1, 2, over the part of
    /// (entry, exit] that lies between <paramref name="from"/> and <paramref name="to"/>. Each column is a subject.
    /// </summary>
    public abstract void AddExponentialMoments(
        Matrix sums,
        ReadOnlySpan<double> level,
        ReadOnlySpan<double> slope,
        ReadOnlySpan<double> entry,
        ReadOnlySpan<double> exit,
        double from,
        double to
    );

    public void AddScaled(Matrix target, double scale, Matrix source)
    {
        for (int i = 0; i < target.Rows; i++)
        {
            AddScaled(target.Row(i), scale, source.Row(i));
        }
    }

    public Matrix Product(Matrix a, Matrix b, bool transposeA = false)
    {
        var c = Matrix.Zeros(transposeA ? a.Columns : a.Rows, b.Columns);
        AddProduct(c, a, b, transposeA);
        return c;
    }

    public double[] Product(Matrix a, ReadOnlySpan<double> x)
    {
        var y = new double[a.Rows];
        for (int i = 0; i < y.Length; i++)
        {
            y[i] = Dot(a.Row(i), x);
        }

        return y;
    }

    /// <summary>a bᵀ.</summary>
    public Matrix Dots(Matrix a, Matrix b)
    {
        var c = Matrix.Zeros(a.Rows, b.Rows);
        AddDots(c, a, b);
        return c;
    }

    /// <summary>xᵀ A x for each row x, from the blocks of the symmetric A on and below its diagonal.</summary>
    public double[] QuadraticForms(Matrix rows, Matrix a)
    {
        var images = Matrix.Zeros(rows.Rows, a.Rows);
        for (int top = 0; top < a.Rows; top += BlockSizes.DiagonalBlock)
        {
            int height = Math.Min(BlockSizes.DiagonalBlock, a.Rows - top);
            AddDots(images.ColumnRange(top, height), rows.ColumnRange(0, top), a.Slice(top, height, 0, top), 2);
            AddProduct(
                images.ColumnRange(top, height),
                rows.ColumnRange(top, height),
                a.Slice(top, height, top, height)
            );
        }

        return [.. Enumerable.Range(0, rows.Rows).Select(k => Dot(rows.Row(k), images.Row(k)))];
    }

    protected static void Require(bool shapesAgree)
    {
        if (!shapesAgree)
        {
            throw new ArgumentException("The operands' shapes do not agree.");
        }
    }
}
