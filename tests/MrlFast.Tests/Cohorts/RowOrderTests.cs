using MrlFast.Cohorts;
using MrlFast.IO;

namespace MrlFast.Tests.Cohorts;

/// <summary>No order of the rows may move an estimate by a millionth of its standard error.</summary>
public sealed class RowOrderTests : IDisposable
{
    private const double Tolerance = 1e-6;
    private const int Small = 1200;
    private const string Header = "time,event,treatment,age,stage,flag,weight,site,serial,entry";

    private static readonly FitOptions Options = new() { Covariates = ["age", "stage", "flag"], MaxCoefficients = 60 };

    private readonly Files files = new();

    public static MatrixTheoryData<string, int> Designs =>
        new(["plain", "identical", "rounded", "weights", "clusters", "ids", "no spool", "ridge"], [300, 100_000]);

    public void Dispose() => files.Dispose();

    [Theory]
    [MemberData(nameof(Designs))]
    public void Any_order_gives_the_same_answer(string design, int sample)
    {
        var options = design switch
        {
            "rounded" => Options with { Rounded = TimeRounding.Up, Horizon = 4 },
            "weights" => Options with { Weights = "weight" },
            "clusters" => Options with { Cluster = "site" },
            "ids" => Options with { Id = "serial", Entry = "entry" },
            "no spool" => Options with { NoSpool = true },
            "ridge" => Options with { Method = FitMethod.Ridge, Df = [3] },
            _ => Options,
        };
        AssertOrderIsImmaterial(Rows(Small, design), options with { NuisanceSample = sample });
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("identical")]
    [LongSuite]
    public void So_does_any_order_of_a_cohort_whose_sums_are_sampled(string design) =>
        AssertOrderIsImmaterial(Rows(200_000, design), new() { Covariates = Options.Covariates });

    [Theory]
    [InlineData(300)]
    [InlineData(100_000)]
    [LongSuite]
    public void Ranks_that_read_sorted_rows_give_the_answer_of_one_process(int sample)
    {
        string[] rows = Rows(Small, "identical");
        string sorted = files.Write("sorted.csv", [Header, .. rows.Order(StringComparer.Ordinal)]);
        string[] flags =
        [
            "--covariates",
            "age,stage,flag",
            "--max-coefficients",
            "60",
            "--nuisance-sample",
            $"{sample}",
        ];
        Programs.Finish(Launcher.Mpich.Start(3, ["fit", sorted, .. flags, "--mpi", "-o", files["ranks"]])).Succeeded();

        var alone = MartingaleRLearner.Fit(Open(rows), Options with { NuisanceSample = sample });
        var ranks = ModelFile.Load(files["ranks"]);
        Assert.InRange(Distance.InStandardErrors(Estimates(alone, rows), Estimates(ranks, rows)), 0, Tolerance);
    }

    [Fact]
    public void Identical_rows_are_dealt_over_the_folds_as_if_at_random()
    {
        var cohort = FirstPass.Run(Open(Rows(20_000, "identical")), Options, Workers.Single);
        var (rows, hash) = (cohort.Profile.Uniform, cohort.Profile.Sample.Hash);
        Assert.Equal(Enumerable.Range(0, rows.Count), rows.Owners.ToArray().Select(owner => (int)owner).Order());

        string Contents(int i) =>
            string.Join(',', Enumerable.Range(0, rows.FirstExtra).Select(row => rows.Values[row, i]));
        double chiSquare = 0;
        int degrees = 0;
        foreach (var copies in Enumerable.Range(0, rows.Count).GroupBy(Contents).Where(copies => copies.Count() >= 25))
        {
            double expected = (double)copies.Count() / hash.Folds;
            for (int fold = 0; fold < hash.Folds; fold++)
            {
                chiSquare +=
                    Math.Pow(copies.Count(i => hash.Fold((long)rows.Clusters[i]) == fold) - expected, 2) / expected;
            }

            degrees += hash.Folds - 1;
        }

        // Folds that were stratified would give far less, and folds that kept copies together far more.
        Assert.InRange(degrees, 400, int.MaxValue);
        Assert.InRange(chiSquare / degrees, 0.8, 1.2);
    }

    [Fact]
    public void Tied_rows_keep_their_numbers_in_other_units_and_with_the_columns_reordered()
    {
        var cohort = RandomCohort.Create(seed: 1, 2000, continuous: 3, categorical: 0);
        double[] times = cohort.Column("time");
        double[] first = cohort.Column("x0");
        var changed = cohort
            .With("time", row => times[row] * 365.25)
            .With("x0", row => 32 + 1.8 * first[row])
            .With("serial", row => 2000 - row);

        static double[] Numbers(Table table) =>
            [
                .. FirstPass
                    .Run(table, new(), Workers.Single)
                    .Read("", Workers.Single)
                    .SelectMany(batch => batch.Owners.ToArray()),
            ];
        Assert.Equal(Numbers(cohort), Numbers(changed));
    }

    /// <summary>A confounded cohort. With ids, each subject has two rows.</summary>
    private static string[] Rows(int subjects, string design)
    {
        var random = new Random(1);
        var rows = new List<string>();
        for (int serial = 0; serial < subjects; serial++)
        {
            double age = design == "identical" ? 40 + 20 * random.Next(3) : 40 + 40 * random.NextDouble();
            int stage = random.Next(3);
            int flag = random.Next(2);
            int treated = random.NextDouble() < 0.1 + 0.005 * age + 0.1 * stage ? 1 : 0;
            double hazard = 0.2 * Math.Exp(0.03 * (age - 60) + 0.3 * stage - 0.4 * treated);
            double failure = -Math.Log(1 - random.NextDouble()) / hazard;
            double time = Math.Min(failure, Math.Min(5, 12 * random.NextDouble()));
            int status = time == failure ? 1 : 0;
            time = design is "identical" or "rounded" ? Math.Ceiling(time) : time;

            string fixedPart = FormattableString.Invariant(
                $"{treated},{age},{"CAB"[stage]},{flag},{1 + random.Next(3)},{random.Next(40)},{serial}"
            );
            double entry = design == "ids" ? time / 2 : 0;
            rows.Add(FormattableString.Invariant($"{time},{status},{fixedPart},{entry}"));
            if (entry > 0)
            {
                rows.Add(FormattableString.Invariant($"{entry},0,{fixedPart},0"));
            }
        }

        return [.. rows];
    }

    private void AssertOrderIsImmaterial(string[] rows, FitOptions options)
    {
        string[] shuffled = [.. rows];
        new Random(2).Shuffle(shuffled);
        var expected = Estimates(MartingaleRLearner.Fit(Open(shuffled), options), rows);
        var sorted = Estimates(MartingaleRLearner.Fit(Open([.. rows.Order(StringComparer.Ordinal)]), options), rows);
        double distance = Distance.InStandardErrors(expected, sorted);
        Check.Report($"The orders differ by {distance:G2} standard errors.");
        Assert.InRange(distance, 0, Tolerance);
    }

    private Table Open(string[] rows) => TableFile.Open(files.Write($"{Guid.NewGuid():N}.csv", [Header, .. rows]));

    /// <summary>The first patients' effects, and all that the summary estimates.</summary>
    private Estimate[] Estimates(EffectModel model, string[] rows)
    {
        var summary = model.Summary;
        var effects = model.Predict(Open(rows[..50])).ToArray();
        Estimate?[] estimates =
        [
            .. effects.Select(effect => effect.HazardDifference),
            .. effects.Select(effect => effect.RiskDifference),
            .. summary.AverageEffects.Select(point => point.CumulativeHazardDifference),
            .. summary.PopulationEffects.Select(effect => effect.RiskDifference),
            .. summary.Subgroups.Select(subgroup => subgroup.RiskDifference),
            summary.Targeting?.Area,
        ];
        return [.. estimates.OfType<Estimate>()];
    }
}
