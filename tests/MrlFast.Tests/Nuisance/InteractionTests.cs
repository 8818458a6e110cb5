using MrlFast.Learners;
using MrlFast.Learners.Networks;
using MrlFast.Learners.Products;
using MrlFast.Learners.Trees;
using MrlFast.Numerics;

namespace MrlFast.Tests.Nuisance;

/// <summary>Each search starts from regressions that are right but for one known interaction, or for none.</summary>
public class InteractionTests
{
    private const int Rows = 12_000;
    private const int Features = 5;

    // The regressions' places in a pair.
    private const int Treatment = 0;
    private const int Hazard = 1;

    /// <summary>The log of a row's expected events, before the interaction.</summary>
    private const double LogRate = -1.5;

    /// <summary>The interaction's coefficient in the logit of treatment, and in the log hazard.</summary>
    private static readonly Both<double> Strengths = new(Treatment: -1, Hazard: 0.6);

    [Fact]
    public void The_product_search_names_the_pair_and_its_coefficients()
    {
        var problem = new Problem(seed: 1, (x, y, _) => x * y);
        var terms = problem.FitProducts();

        var strongest = terms.MaxBy(term => Math.Abs(term.Coefficients.Treatment))!;
        Assert.Equal([0, 1], strongest.Factors.Select(factor => factor.Feature).Order());
        double scale = strongest.Factors[0].Scale * strongest.Factors[1].Scale;
        Assert.Equal(Strengths.Treatment, scale * strongest.Coefficients.Treatment, 0.15);
        Assert.Equal(Strengths.Hazard, scale * strongest.Coefficients.Hazard, 0.15);
        AssertRecovered(problem, mostUnexplained: 0.05);
    }

    [Fact]
    public void Trees_recover_a_corner()
    {
        var problem = new Problem(seed: 1, (x, y, _) => x > 0.2 && y < -0.1 ? 1.5 : 0);
        Assert.NotEmpty(problem.FitTrees());

        // Trees go past their best fit and so are noisy, but their two noises are independent.
        AssertRecovered(problem, mostUnexplained: 0.6);
    }

    [Fact]
    public void The_network_recovers_a_condition_on_a_sum()
    {
        var problem = new Problem(seed: 1, (x, y, z) => Math.Max(0, x + y - z));
        var network = problem.FitNetwork();
        Assert.NotNull(network);
        network.AddTo(problem.Values, Matrix.Zeros(2, Rows), problem.Targets.Map(target => target.Predictors));
        AssertRecovered(problem, mostUnexplained: 0.1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Noise_gives_no_product_no_tree_and_no_network(int seed)
    {
        var problem = new Problem(seed, (_, _, _) => 0);
        Assert.Empty(problem.FitProducts());
        Assert.Empty(problem.FitTrees());
        Assert.Null(problem.FitNetwork());
        Assert.All(problem.Targets.Treatment.Predictors, logit => Assert.Equal(0, logit));
        Assert.All(problem.Targets.Hazard.Predictors, logRate => Assert.Equal(LogRate, logRate));
    }

    private static void AssertRecovered(Problem problem, double mostUnexplained)
    {
        Assert.InRange(problem.ShareLeft(Treatment, Treatment), 0, mostUnexplained);
        Assert.InRange(problem.ShareLeft(Hazard, Hazard), 0, mostUnexplained);
        Assert.InRange(problem.ShareLeft(Treatment, Hazard), -0.1, 0.1);
    }

    /// <summary>
    /// Uniform features, of which the first three may interact, with a treatment and a count of events.
    /// </summary>
    private sealed class Problem
    {
        private readonly double[] truth = new double[Rows];
        private readonly RowSplit split = new(
            Training: [.. Enumerable.Range(0, Rows).Where(row => row % 6 != 0)],
            Judging: [.. Enumerable.Range(0, Rows).Where(row => row % 6 == 0)]
        );

        public Problem(int seed, Func<double, double, double, double> interaction)
        {
            var random = new Random(seed);
            var treatments = new double[Rows];
            var events = new double[Rows];
            for (int row = 0; row < Rows; row++)
            {
                for (int feature = 0; feature < Features; feature++)
                {
                    Values[feature, row] = double.Lerp(-1.5, 1.5, random.NextDouble());
                }

                truth[row] = interaction(Values[0, row], Values[1, row], Values[2, row]);
                double chance = 1 / (1 + Math.Exp(-Strengths.Treatment * truth[row]));
                double rate = Math.Exp(LogRate + Strengths.Hazard * truth[row]);
                treatments[row] = random.NextDouble() < chance ? 1 : 0;
                events[row] = MathNet.Numerics.Distributions.Poisson.Sample(random, rate);
            }

            Targets = new(
                new(treatments, Filled(1), Filled(0), IsPoisson: false),
                new(events, Filled(1), Filled(LogRate), IsPoisson: true)
            );
        }

        public Matrix Values { get; } = Matrix.Zeros(Features, Rows);

        public Both<Target> Targets { get; }

        private Standardised[] Inputs => Standardised.All(Values, new int[Features]);

        public ProductTerm[] FitProducts() => new ProductSearch(Values, Inputs, Targets).Fit(CancellationToken.None);

        public Network? FitNetwork() =>
            NetworkTrainer.Fit(Values, Inputs, Targets, split, new Draws(1, 0), CancellationToken.None);

        public Tree[] FitTrees()
        {
            Binning[] binnings = [.. Enumerable.Range(0, Features).Select(k => Binning.OfNumbers(Values.Row(k)))];
            var binned = BinnedFeatures.Of(binnings, Values, _ => true);
            return TreeBoosting.Fit(binned, Targets, split, alreadyFound: false, CancellationToken.None);
        }

        /// <summary>
        /// The sum over the rows of one regression's error times another's, over that sum without any correction. For a
        /// regression with itself it is the share that is unexplained, and for the two, the share of the bias.
        /// </summary>
        public double ShareLeft(int first, int second)
        {
            double before = 0;
            double after = 0;
            for (int row = 0; row < Rows; row++)
            {
                before += Strengths[first] * truth[row] * Strengths[second] * truth[row];
                after += Error(first, row) * Error(second, row);
            }

            Check.Report($"Regressions {first} and {second}: {after / before:P1} is left.");
            return after / before;
        }

        private double Error(int regression, int row)
        {
            double start = regression == Hazard ? LogRate : 0;
            return Targets[regression].Predictors[row] - start - Strengths[regression] * truth[row];
        }

        private static double[] Filled(double value) => [.. Enumerable.Repeat(value, Rows)];
    }
}
