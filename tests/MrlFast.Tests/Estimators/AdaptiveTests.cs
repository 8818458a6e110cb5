using MrlFast.Estimators.Adaptive;
using MrlFast.Numerics;
using MrlFast.Simulation;

namespace MrlFast.Tests.Estimators;

public class AdaptiveTests
{
    [Fact]
    public void Averaging_matches_the_exact_posterior_mean_of_a_small_model()
    {
        // A constant and one linear term that overlap. The exact answer sums over the term's step, its kind's level and
        // its variable's relevance.
        AdaptiveTerm[] terms = [new(TermKind.Constant, [], 0, 0, [1]), new(TermKind.Linear, [0], 0, 1, [1])];
        Matrix gram = new([100, 30, 30, 60], 2, 2),
            score = new([80, 36], 1, 2);
        double information = 60 - 30 * 30 / 100.0,
            own = 36 - 30 * 80 / 100.0,
            total = 0,
            mean = 0;
        double Student(int step, int centre) => Math.Pow(1 + Math.Pow((step - centre) * 0.5 / 0.55, 2) / 3, -2);
        foreach (
            var (level, relevance, step) in from l in Enumerable.Range(0, 28)
            from r in Enumerable.Range(-4, 9)
            from s in Enumerable.Range(0, 28)
            select (l, r, s)
        )
        {
            int centre = Math.Clamp(level + relevance, 0, 27);
            double prior = Math.Exp(step - 20),
                variance = prior / (1 + prior * information);
            double weight =
                Math.Exp(-Math.Pow(level - 14.5, 2) / 18 - relevance * relevance / 2.0 + own * own * variance / 2)
                / Math.Sqrt(1 + prior * information)
                * Student(step, centre)
                / Enumerable.Range(0, 28).Sum(other => Student(other, centre));
            (total, mean) = (total + weight, mean + weight * variance * own);
        }

        double sampled = Enumerable
            .Range(0, 40)
            .Average(seed =>
                new ScaleAveraging(terms, gram, score, 1, 1, fineBasis: false)
                    .Run(new FitRun(new() { Seed = seed }, default))
                    .Mean[1]
            );
        Assert.Equal(mean / total, sampled, 0.005);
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

    private static Func<int, double> Scaled(Table table, string name, double scale, double shift)
    {
        double[] values = table.Column(name);
        return i => values[i] * scale + shift;
    }
}
