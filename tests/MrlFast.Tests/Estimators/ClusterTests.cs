using MathNet.Numerics.Distributions;
using MrlFast.IO;

namespace MrlFast.Tests.Estimators;

public class ClusterTests
{
    private const double Propensity = 0.5;
    private const double Hazard = 0.1;

    private static readonly FitOptions ByHospital = HospitalTrial.Options with { Cluster = "hospital" };

    /// <summary>A constant effect with fixed nuisance values, which is a ratio of two plain sums.</summary>
    private static readonly FitOptions Ratio = ByHospital with
    {
        Method = FitMethod.Ridge,
        Modifiers = [],
        ConstantInTime = true,
        Nuisance = new FixedLearner(),
    };

    /// <summary>Past 8,192 the clusters are pooled, which leaves a standard error uncertain by 0.8%.</summary>
    [Theory]
    [InlineData(8, 400, 1e-8)]
    [InlineData(30, 3000, 1e-8)]
    [InlineData(20_000, 40_000, 0.025)]
    public void The_interval_is_that_of_the_clusters_totals(int hospitals, int subjects, double tolerance)
    {
        var cohort = HospitalTrial.Simulate(hospitals, subjects, seed: 1);
        var (scores, information) = TotalsByHospital(cohort, hospitals);
        double total = information.Sum();
        double effect = scores.Sum() / total;
        double variance = 0;
        double squaredShares = 0;
        for (int hospital = 0; hospital < hospitals; hospital++)
        {
            double share = information[hospital] / total;
            double residual = scores[hospital] - effect * information[hospital];
            variance += residual * residual / (1 - share) / (total * total);
            squaredShares += share * share;
        }

        double halfWidth = StudentT.InvCDF(0, 1, 1 / squaredShares - 1, 0.975) * Math.Sqrt(variance);

        var model = MartingaleRLearner.Fit(cohort, Ratio);
        var estimate = model.Predict(1, new Patient()).HazardDifference;
        Assert.Equal(effect, estimate.Value, 1e-10);
        Assert.Equal(1, (estimate.Upper - estimate.Value) / halfWidth, tolerance);
        Assert.Equal(information.Count(part => part > 0), model.Summary.Clusters);
        Assert.Equal(hospitals == 8, model.Summary.Warnings.Any(warning => warning.Contains("With 8 clusters")));
    }

    [Fact]
    public void A_shared_frailty_widens_the_default_fit()
    {
        var cohort = HospitalTrial.Simulate(30, 3000, seed: 1);
        var options = ByHospital with { Modifiers = [], ConstantInTime = true };
        var clustered = MartingaleRLearner.Fit(cohort, options);
        var naive = MartingaleRLearner.Fit(cohort, options with { Cluster = null });

        // About 45 events a hospital and a frailty of variance 0.09 give a design effect of 1 + 45 · 0.09, or 2.2².
        Assert.InRange(Average.Of(clustered, 5).HalfWidth / Average.Of(naive, 5).HalfWidth, 1.5, 3.2);
        Check.Mentions(clustered.Describe(), "from 30 clusters");
    }

    [Fact]
    [LongSuite]
    public void Threads_and_the_source_change_no_bit_of_a_corrected_and_clustered_fit()
    {
        using var files = new Files();
        var cohort = ClusteredCohort.Simulate();
        var options = ClusteredCohort.Options;
        var model = MartingaleRLearner.Fit(cohort, options with { Threads = 1 });
        Assert.True(model.Summary.Adjustment!.FoundInteractions);

        var onTwo = MartingaleRLearner.Fit(cohort, options with { Threads = 2 });
        Assert.Equal(ModelFile.ToBytes(model), ModelFile.ToBytes(onTwo));

        var fromFile = MartingaleRLearner.Fit(TableFile.Open(files.Write("cohort.csv", cohort)), options);
        Assert.Equal(model.Predict(cohort).Numbers(), fromFile.Predict(cohort).Numbers());
        Assert.Equal(model.Summary.Tests, fromFile.Summary.Tests);
        Assert.Equal(model.Summary.Adjustment, fromFile.Summary.Adjustment);
    }

    [Fact]
    public void Clusters_that_cannot_give_a_variance_are_refused()
    {
        var cohort = HospitalTrial.Simulate(10, 200, seed: 1);
        double[] hospitals = cohort.Column("hospital");
        void Refused(Table table, FitOptions options, params string[] words) =>
            Check.Refused(() => MartingaleRLearner.Fit(table, options), words);

        Refused(HospitalTrial.Simulate(5, 200, seed: 1), ByHospital, "'hospital' has 5 clusters", "at least 6");
        Refused(cohort, ByHospital with { Folds = 12 }, "10 clusters", "at least 12");
        Refused(cohort.With("treatment", row => hospitals[row] == 3 ? 1 : 0), ByHospital, "treated in one cluster");
        Refused(cohort.With("patient", row => row / 2), ByHospital with { Id = "patient" }, "several clusters");
        Refused(cohort.With("hospital", row => row == 4 ? double.NaN : hospitals[row]), ByHospital, "row 5");
        Refused(cohort, ByHospital with { Cluster = "ward" }, "'ward'", "--cluster");
    }

    [Fact]
    public void A_stream_refuses_ids_and_clusters()
    {
        var pilot = HospitalTrial.Simulate(10, 200, seed: 1);
        Check.Refused(() => _ = new EquationAccumulator(pilot, [10], ByHospital), "--cluster", "Fit a table");
        Check.Refused(() => _ = new EquationAccumulator(pilot, [10], new() { Id = "hospital" }), "--id");
    }

    /// <summary>h = Σ r (δ − λ X) and G = Σ r² X, where r = D − ρ.</summary>
    private static (double[] Scores, double[] Information) TotalsByHospital(Table cohort, int count)
    {
        double[] times = cohort.Column("time");
        double[] events = cohort.Column("event");
        double[] treatments = cohort.Column("treatment");
        double[] hospitals = cohort.Column("hospital");
        var scores = new double[count];
        var information = new double[count];
        for (int row = 0; row < times.Length; row++)
        {
            double residual = treatments[row] - Propensity;
            scores[(int)hospitals[row]] += residual * (events[row] - Hazard * times[row]);
            information[(int)hospitals[row]] += residual * residual * times[row];
        }

        return (scores, information);
    }

    private sealed class FixedLearner : NuisanceLearner
    {
        public override string Name => "fixed";

        public override NuisanceModel Train(TrainingData data) => new FixedModel();
    }

    private sealed class FixedModel : NuisanceModel
    {
        public override NuisanceValue Evaluate(Subject subject, double time) => new(Propensity, Hazard);
    }
}
