using MathNet.Numerics.Integration;
using MrlFast.Numerics;

namespace MrlFast.Tests.Splines;

public class MarginTests
{
    private static readonly double[] Skewed = [.. Enumerable.Range(1, 500).Select(i => Math.Exp(i / 100.0))];

    [Fact]
    public void Knots_that_coincide_collapse() =>
        Assert.Equal([0, 1.8, 5], Quantiles.Knots([0, 0, 0, 0, 0, 0, 0, 1, 5, 5], 0, 5, 5), (a, b) =>
            Math.Abs(a - b) < 1e-12
        );

    [Fact]
    public void A_natural_spline_is_linear_beyond_its_boundary()
    {
        var margin = Margin.Natural(0, [1, 2, 4, 7]);
        foreach (double[] x in new double[][] { [-5, -2, 1], [7, 10, 13] })
        {
            Check.Close(At(margin, x[1]), [.. At(margin, x[0]).Zip(At(margin, x[2]), (a, b) => (a + b) / 2)], 1e-12);
        }
    }

    [Theory]
    [InlineData(0, 9)]
    [InlineData(1.5, 3)]
    [InlineData(5, 0.5)]
    public void Integrals_match_quadrature(double from, double to)
    {
        var margin = Margin.Natural(0, [1, 2, 4, 7]);
        var integrals = new double[margin.Size];
        margin.Integrate(from, to, integrals);
        Assert.All(integrals, (integral, j) =>
            Assert.Equal(SimpsonRule.IntegrateComposite(x => At(margin, x)[j], from, to, 3600), integral, 1e-9)
        );
    }

    [Fact]
    public void A_smooth_margin_starts_with_the_standardised_variable_and_gets_rougher()
    {
        var (margin, roughness) = SmoothMargin.Continuous(0, Skewed, 6);
        double[][] values = Array.ConvertAll(Skewed, x => At(margin, x));
        Assert.Equal(
            1,
            Math.Abs(MathNet.Numerics.Statistics.Correlation.Pearson(Skewed, values.Select(v => v[0]))),
            1e-9
        );
        Assert.All(roughness, (_, j) => Assert.Equal(1, values.Average(v => v[j] * v[j]), 0.15));
        Assert.Equal(roughness.Order(), roughness);
    }

    private static double[] At(Margin margin, double x)
    {
        var values = new double[margin.Size];
        margin.Evaluate(x, values);
        return values;
    }
}
