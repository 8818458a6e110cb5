using System.Runtime.CompilerServices;

namespace MrlFast.Kernels.Vectors;

/// <summary>The kernels that walk along vectors.</summary>
internal sealed unsafe partial class VectorKernels<T> : VectorKernels
    where T : unmanaged, ILanes<T>
{
    public override int Bits => T.Count * 64;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Require(b.Length >= a.Length);
        fixed (
            double* x = a,
                y = b
        )
        {
            T first = default,
                second = default;
            nint i = 0,
                length = a.Length;
            for (; i + 2 * T.Count <= length; i += 2 * T.Count)
            {
                first = T.MultiplyAdd(T.Load(x + i), T.Load(y + i), first);
                second = T.MultiplyAdd(T.Load(x + i + T.Count), T.Load(y + i + T.Count), second);
            }

            double sum = T.Sum(first + second);
            for (; i < length; i++)
            {
                sum += x[i] * y[i];
            }

            return sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddScaled(Span<double> target, double scale, ReadOnlySpan<double> source)
    {
        Require(source.Length >= target.Length);
        fixed (
            double* y = target,
                x = source
        )
        {
            T factor = T.Of(scale);
            nint i = 0,
                length = target.Length;
            for (; i + T.Count <= length; i += T.Count)
            {
                T.Store(T.MultiplyAdd(factor, T.Load(x + i), T.Load(y + i)), y + i);
            }

            for (; i < length; i++)
            {
                y[i] += scale * x[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Multiply(Span<double> target, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Require(a.Length >= target.Length && b.Length >= target.Length);
        fixed (
            double* z = target,
                x = a,
                y = b
        )
        {
            nint i = 0,
                length = target.Length;
            for (; i + T.Count <= length; i += T.Count)
            {
                T.Store(T.Load(x + i) * T.Load(y + i), z + i);
            }

            for (; i < length; i++)
            {
                z[i] = x[i] * y[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Hinge(Span<double> target, ReadOnlySpan<double> source, double knot, double slope)
    {
        Require(source.Length >= target.Length);
        fixed (
            double* y = target,
                x = source
        )
        {
            T shift = T.Of(knot),
                factor = T.Of(slope);
            nint i = 0,
                length = target.Length;
            for (; i + T.Count <= length; i += T.Count)
            {
                T.Store(T.Max(factor * (T.Load(x + i) - shift), default), y + i);
            }

            for (; i < length; i++)
            {
                y[i] = Math.Max(slope * (x[i] - knot), 0);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddExponentialMoments(
        Matrix sums,
        ReadOnlySpan<double> level,
        ReadOnlySpan<double> slope,
        ReadOnlySpan<double> entry,
        ReadOnlySpan<double> exit,
        double from,
        double to
    )
    {
        int count = sums.Columns;
        Require(
            sums.Rows == 3
                && count % Matrix.Line == 0
                && Math.Min(Math.Min(level.Length, slope.Length), Math.Min(entry.Length, exit.Length)) >= count
        );
        fixed (
            double* data = sums.Data,
                levels = level,
                slopes = slope,
                entries = entry,
                exits = exit
        )
        {
            double* target = data + sums.Offset;
            T low = T.Of(from),
                high = T.Of(to),
                one = T.Of(1);
            for (nint i = 0; i < count; i += T.Count)
            {
                T start = Lanes.Clamp(T.Load(entries + i), low, high);
                T length = Lanes.Clamp(T.Load(exits + i), start, high) - start;
                T rate = T.Load(slopes + i),
                    x = rate * length;
                T scale = Lanes.Exp(T.MultiplyAdd(rate, start, T.Load(levels + i))) * length;

                // uₘ = ∫₀¹ sᵐ exp(x s) ds. The recurrence uₘ = (eˣ − m uₘ₋₁) / x cancels for small x, so there
                // it runs downward from the series of u₂.
                T end = Lanes.Exp(x),
                    size = x * x,
                    small = T.Of(1.0 / 256);
                T inverse = one / T.IfLess(size, small, one, x);
                T u0 = (end - one) * inverse,
                    u1 = (end - u0) * inverse,
                    u2 = (end - u1 - u1) * inverse;
                T series = T.MultiplyAdd(x, T.MultiplyAdd(x, T.Of(1.0 / 6480), T.Of(1.0 / 960)), T.Of(1.0 / 168));
                series = T.MultiplyAdd(x, T.MultiplyAdd(x, series, T.Of(1.0 / 36)), T.Of(1.0 / 10));
                series = T.MultiplyAdd(x, T.MultiplyAdd(x, series, T.Of(1.0 / 4)), T.Of(1.0 / 3));
                u2 = T.IfLess(size, small, series, u2);
                u1 = T.IfLess(size, small, (end - x * u2) * T.Of(0.5), u1);
                u0 = T.IfLess(size, small, end - x * u1, u0);

                u0 *= scale;
                u1 *= scale * length;
                u2 *= scale * length * length;
                T first = T.MultiplyAdd(start, u0, u1);
                Lanes.AddTo(target + i, u0);
                Lanes.AddTo(target + sums.Stride + i, first);
                Lanes.AddTo(target + 2 * sums.Stride + i, T.MultiplyAdd(start, first + u1, u2));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddScaledProduct(
        Span<double> target,
        double scale,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c
    )
    {
        nint length = target.Length;
        Require(a.Length >= length && b.Length >= length && (c.IsEmpty || c.Length >= length));
        fixed (
            double* sums = target,
                x = a,
                y = b,
                z = c
        )
        {
            T factor = T.Of(scale);
            nint i = 0;
            for (; z == null && i + T.Count <= length; i += T.Count)
            {
                T.Store(T.MultiplyAdd(T.Load(x + i) * factor, T.Load(y + i), T.Load(sums + i)), sums + i);
            }

            for (; i + T.Count <= length; i += T.Count)
            {
                T.Store(
                    T.MultiplyAdd(T.Load(x + i) * factor * T.Load(z + i), T.Load(y + i), T.Load(sums + i)),
                    sums + i
                );
            }

            for (; i < length; i++)
            {
                sums[i] = double.MultiplyAddEstimate(x[i] * scale * (z == null ? 1 : z[i]), y[i], sums[i]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double SumOfProducts(
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        ReadOnlySpan<double> d
    )
    {
        nint length = a.Length;
        Require(b.Length >= length && c.Length >= length && (d.IsEmpty || d.Length >= length));
        fixed (
            double* w = a,
                x = b,
                y = c,
                z = d
        )
        {
            T first = default;
            T second = default;
            nint i = 0;
            for (; z == null && i + 2 * T.Count <= length; i += 2 * T.Count)
            {
                nint next = i + T.Count;
                first = T.MultiplyAdd(T.Load(w + i) * T.Load(x + i), T.Load(y + i), first);
                second = T.MultiplyAdd(T.Load(w + next) * T.Load(x + next), T.Load(y + next), second);
            }

            for (; z != null && i + T.Count <= length; i += T.Count)
            {
                first = T.MultiplyAdd(T.Load(w + i) * T.Load(x + i), T.Load(y + i) * T.Load(z + i), first);
            }

            double sum = T.Sum(first + second);
            for (; i < length; i++)
            {
                sum += w[i] * x[i] * y[i] * (z == null ? 1 : z[i]);
            }

            return sum;
        }
    }
}
