using MathNet.Numerics.Statistics;
using MrlFast.Cohorts;
using MrlFast.Populations;

namespace MrlFast.Tests.Populations;

public class CommonFactorTests
{
    /// <summary>Three equally noisy measures of one thing have their plain sum as the first component.</summary>
    [Fact]
    public void It_is_the_sum_of_what_goes_together_whatever_the_units_and_signs()
    {
        const int Count = 4000;
        var random = new Random(1);
        double[] Noise() => [.. Enumerable.Range(0, Count).Select(_ => random.NextDouble())];
        double[] burden = Noise();
        double[] Measure() => [.. Noise().Zip(burden, (noise, shared) => noise + shared)];
        double[][] measures = [Measure(), Measure(), Measure()];
        var cohort = ExponentialCohort
            .Proportional.Draw(Count, seed: 1)
            .With("first", row => measures[0][row])
            .With("second", row => -1000 * measures[1][row])
            .With("third", row => 5 + measures[2][row] / 100);
        var profile = FirstPass.Run(cohort, new(), Workers.Single).Profile;

        var sample = profile.Uniform;
        var values = new double[sample.Count];
        new CommonFactor(sample, profile.Covariates).Evaluate(sample.Values.ColumnRange(0, sample.Count), values);
        var sums = sample.Rows.ToArray().Select(row => measures.Sum(measure => measure[(int)row]));
        Assert.InRange(Math.Abs(Correlation.Pearson(sums, values)), 0.995, 1);
    }
}
