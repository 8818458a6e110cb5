using MrlFast.Platform;
using MrlFast.Shrinkage;
using MrlFast.Simulation;

namespace MrlFast.Tests.Estimators;

public class AdaptiveTests
{
    [Fact]
    public void Averaging_matches_the_exact_posterior_mean_of_a_small_model()
    {
        // A constant and one linear term that overlap.
        AdaptiveTerm[] terms = [new(TermKind.Constant, [], 0, 0, [1]), new(TermKind.Linear, [0], 0, 1, [1])];
        Matrix gram = new([100, 30, 30, 60], 2, 2);
        double[] score = [80, 36];
        var averaging = new ScaleAveraging(terms, gram, score, 1, 1, fineBasis: false);
        double sampled = Enumerable
            .Range(0, 500)
            .Average(seed => averaging.Run(new FitRun(new() { Seed = seed, Threads = 1 }, default)).Mean[1]);

        // The constant is free, so it is projected out of the linear term's G and h.
        const double Information = 60 - 30 * 30 / 100.0;
        const double Score = 36 - 30 * 80 / 100.0;

        // The step of a linear term's likeliest scale, exp(−2.6). Step 20 is a scale of 1, and steps are 0.5 apart.
        const double Level = 20 - 2.6 / 0.5;

        // About four standard errors of the sampled mean. A level that is 0.3 steps off moves the exact one by 0.005.
        const double Tolerance = 0.002;
        Assert.Equal(ExactMean(Information, Score, Level), sampled, Tolerance);
        Assert.NotEqual(ExactMean(Information, Score, Level - 0.3), sampled, Tolerance);
        Assert.NotEqual(ExactMean(Information, Score, Level + 0.3), sampled, Tolerance);
    }

    [Fact]
    public void The_units_of_time_and_of_the_covariates_do_not_matter()
    {
        var design = new RegistryCohort();
        Table Rescaled(Table table) =>
            table
                .With("time", Scaled(table, "time", 365.25, 0))
                .With("marker", Scaled(table, "marker", 1e-6, 0))
                .With("age", Scaled(table, "age", 12, -300));
        Table cohort = design.Simulate(1500, 1),
            patients = design.Simulate(50, 2);
        EffectModel years = MartingaleRLearner.Fit(cohort, design.Options),
            days = MartingaleRLearner.Fit(Rescaled(cohort), design.Options);
        Check.Close(
            years.HazardDifferences(patients),
            Array.ConvertAll(days.HazardDifferences(Rescaled(patients)), value => value * 365.25),
            1e-7
        );
        Check.Close(
            [.. years.Predict(patients).Select(effect => effect.SurvivalRatio!.Value.Upper)],
            [.. days.Predict(Rescaled(patients)).Select(effect => effect.SurvivalRatio!.Value.Upper)],
            1e-7
        );
    }

    [Fact]
    [LongSuite]
    public void A_three_way_effect_is_found_where_no_score_points_to_it()
    {
        var random = new Random(1);
        var cohort = Scenario.Named("C").Simulate(30_000, 1).InMemory();
        double[] a = cohort.Column("z1"),
            b = cohort.Column("z2"),
            c = cohort.Column("z3"),
            treated = cohort.Column("treatment");
        var table = cohort
            .With("time", i => -Math.Log(1 - random.NextDouble()) / (2 + treated[i] * (1 + a[i] * b[i] * c[i] / 4)))
            .With("event", _ => 1);
        var model = MartingaleRLearner.Fit(table);
        int[] signs = [-1, 1];
        var corners =
            from x in signs
            from y in signs
            from z in signs
            select x
                * y
                * z
                * model
                    .Predict(
                        0.2,
                        new Patient
                        {
                            ["z1"] = x,
                            ["z2"] = y,
                            ["z3"] = z,
                        }
                    )
                    .HazardDifference.Value;
        Assert.Equal(0.25, corners.Average(), 0.06);
    }

    [Fact]
    [LongSuite]
    public void It_beats_ridge_and_covers_on_a_small_seeded_study()
    {
        var points = new TestPoints(Scenario.Named("A"));
        double[][] scores =
        [
            .. Enumerable
                .Range(1, 30)
                .Select(repeat =>
                    new FrontEnd.Studies.StudyRepeat("A", 1000, repeat).Run(
                        FrontEnd.Studies.StudyRepeat.Learners,
                        points,
                        default
                    )
                ),
        ];
        double Median(int column) => MathNet.Numerics.Statistics.Statistics.Median(scores.Select(row => row[column]));
        Assert.InRange(Median(2) / Median(0), 0, 0.8);
        Assert.InRange(Median(0), 0, Math.Min(Median(3), Median(4)));
        Assert.InRange(scores.Average(row => row[5]), 0.88, 0.99);
    }

    /// <summary>
    /// The posterior mean of one coefficient, summed over its kind's level, its variable's relevance and its own step.
    /// It shares no code or constant with the sampler.
    /// </summary>
    private static double ExactMean(double information, double score, double likeliestLevel)
    {
        const int Steps = 28;
        static double Normal(double distance, double spread) => Math.Exp(-Math.Pow(distance / spread, 2) / 2);
        static double Student(int distance) => Math.Pow(1 + Math.Pow(distance * 0.5 / 0.55, 2) / 3, -2);

        double[] stepPrior = new double[Steps];
        for (int level = 0; level < Steps; level++)
        {
            for (int relevance = -4; relevance <= 4; relevance++)
            {
                int centre = Math.Clamp(level + relevance, 0, Steps - 1);
                double centrePrior = Normal(level - likeliestLevel, 3) * Normal(relevance, 1);
                double studentTotal = Enumerable.Range(0, Steps).Sum(step => Student(step - centre));
                for (int step = 0; step < Steps; step++)
                {
                    stepPrior[step] += centrePrior * Student(step - centre) / studentTotal;
                }
            }
        }

        double totalWeight = 0;
        double weightedMeans = 0;
        for (int step = 0; step < Steps; step++)
        {
            double priorVariance = Math.Exp(step - 20);
            double variance = priorVariance / (1 + priorVariance * information);
            double likelihood = Math.Sqrt(variance / priorVariance) * Math.Exp(score * score * variance / 2);
            double weight = stepPrior[step] * likelihood;
            totalWeight += weight;
            weightedMeans += weight * variance * score;
        }

        return weightedMeans / totalWeight;
    }

    private static Func<int, double> Scaled(Table table, string name, double scale, double shift)
    {
        double[] values = table.Column(name);
        return i => values[i] * scale + shift;
    }
}
