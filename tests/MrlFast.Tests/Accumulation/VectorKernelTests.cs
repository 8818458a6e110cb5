using MathNet.Numerics.Integration;

namespace MrlFast.Tests.Accumulation;

public class VectorKernelTests
{
    public static TheoryData<int> Widths => [128, 256, 512];

    internal static Matrix RandomMatrix(Random random, int rows, int columns) =>
        new([.. Enumerable.Range(0, rows * columns).Select(_ => random.NextDouble() - 0.5)], rows, columns);

    [Theory]
    [MemberData(nameof(Widths))]
    public void Products_match_three_loops_at_every_edge(int bits)
    {
        var (kernels, random) = (VectorKernels.Of(bits), new Random(bits));
        for (int trial = 0; trial < 40; trial++)
        {
            int most = trial < 36 ? 20 : 230,
                rows = random.Next(1, most),
                columns = random.Next(1, most),
                depth = random.Next(1, 4 * most);
            Matrix a = RandomMatrix(random, rows, depth),
                b = RandomMatrix(random, depth, columns),
                expected = Matrix.Zeros(rows, columns);
            for (int i = 0; i < rows * columns; i++)
            {
                expected[i / columns, i % columns] = Enumerable
                    .Range(0, depth)
                    .Sum(k => a[i / columns, k] * b[k, i % columns]);
            }

            Check.Close(expected, kernels.Product(a, b), 1e-13);
            Check.Close(expected, kernels.Product(a.Transposed(), b, transposeA: true), 1e-13);
            Check.Close(expected, kernels.Dots(a, b.Transposed()), 1e-13);
        }
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void Quadratic_forms_match_two_loops(int bits)
    {
        var random = new Random(bits);
        foreach (int size in new[] { 1, 47, 48, 49, 150 })
        {
            Matrix a = RandomMatrix(random, size, size),
                rows = RandomMatrix(random, 5, size);
            a.MirrorLower();
            double Form(int k) =>
                Enumerable
                    .Range(0, size * size)
                    .Sum(i => rows[k, i / size] * a[i / size, i % size] * rows[k, i % size]);
            Check.Close(
                [.. Enumerable.Range(0, 5).Select(Form)],
                VectorKernels.Of(bits).QuadraticForms(rows, a),
                1e-12
            );
        }
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void Exponential_moments_match_quadrature_for_slopes_near_and_far_from_zero(int bits)
    {
        double[] slopes = [0, 1e-12, -1e-5, 0.06, 0.07, -0.5, 9, -30],
            levels = [.. slopes.Select((_, i) => i - 3.0)],
            entries = [0, 0.3, 0, 0, 0, 0, 0.2, 0],
            exits = [5, 5, 0.5, 1, 1, 0.05, 1, 1];
        var sums = Matrix.Zeros(3, 8);
        VectorKernels.Of(bits).AddExponentialMoments(sums, levels, slopes, entries, exits, 0.1, 1);
        for (int i = 0; i < 24; i++)
        {
            int power = i / 8,
                s = i % 8;
            double from = Math.Max(entries[s], 0.1),
                to = Math.Clamp(exits[s], from, 1);
            double expected = GaussLegendreRule.Integrate(
                t => Math.Pow(t, power) * Math.Exp(levels[s] + slopes[s] * t),
                from,
                to,
                64
            );
            Assert.Equal(expected, sums[power, s], 1e-11 * expected);
        }
    }
}
