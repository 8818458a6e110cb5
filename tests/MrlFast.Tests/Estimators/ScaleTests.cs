using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Tests.Estimators;

/// <summary>What lets a fit grow: threads, files, caps and the budget on coefficients.</summary>
public class ScaleTests
{
    public static TheoryData<FitMethod> Methods => [.. Enum.GetValues<FitMethod>()];

    [Theory]
    [MemberData(nameof(Methods))]
    [LongSuite]
    public void Any_number_of_threads_gives_the_same_bytes(FitMethod method)
    {
        var cohort = RandomCohort.Create(1, 45_000, 2, 1);
        byte[] Fit(int threads) =>
            ModelFile.ToBytes(
                MartingaleRLearner.Fit(
                    cohort,
                    new()
                    {
                        Method = method,
                        Threads = threads,
                        NuisanceSample = 8000,
                        SelectionSample = 2000,
                    }
                )
            );
        byte[] single = Fit(1);
        Assert.Equal(single, Fit(2));
        Assert.Equal(single, Fit(7));
    }

    [Fact]
    [LongSuite]
    public void Memory_CSV_Parquet_and_many_files_give_the_same_bits()
    {
        using var files = new Files();
        var cohort = Scenario.Named("C").Simulate(9000, 2).InMemory();
        double[] Fit(Table table) =>
            MartingaleRLearner
                .Fit(table, new() { NuisanceSample = 3000 })
                .Predict(Scenario.Named("C").Simulate(20, 3))
                .Numbers();
        files.Write("part-1.parquet", cohort.InMemory([.. Enumerable.Range(0, 17)]));
        files.Write(
            "part-2.csv",
            cohort.InMemory([.. Enumerable.Range(17, 5000)]).With("time", cohort.Column("time")[17..].ElementAt)
        );
        files.Write("part-3.parquet", cohort.InMemory([]));
        files.Write("part-4.parquet", cohort.InMemory([.. Enumerable.Range(5017, 3983)]));
        double[] expected = Fit(cohort);
        Assert.All([files.Write("all.csv", cohort), files.Write("all.parquet", cohort), files["part-*"]], path =>
            Assert.Equal(expected, Fit(TableFile.Open(path)))
        );
    }

    [Theory]
    [InlineData("time")]
    [InlineData("treatment")]
    [InlineData("z1")]
    [LongSuite]
    public void A_sorted_cohort_fits_as_well_as_a_shuffled_one(string column)
    {
        var scenario = Scenario.Named("C");
        var cohort = scenario.Simulate(60_000, 4).InMemory();
        double[] keys = cohort.Column(column);
        double Error(Table table) =>
            Truth.Rmse(
                scenario,
                MartingaleRLearner.Fit(
                    table,
                    new()
                    {
                        Method = FitMethod.Ridge,
                        Df = [3],
                        NuisanceSample = 10_000,
                        SelectionSample = 3000,
                    }
                )
            );
        Assert.InRange(
            Error(cohort.InMemory([.. Enumerable.Range(0, keys.Length).OrderBy(i => keys[i])])) / Error(cohort),
            0.8,
            1.2
        );
    }

    [Theory]
    [InlineData(1500, 0)]
    [InlineData(400, 130)]
    public void Twenty_modifiers_stay_within_the_budget_and_the_summary_says_how(int budget, int leastLeftOut)
    {
        var model = MartingaleRLearner.Fit(
            RandomCohort.Create(2, 1500, 20, 0),
            new()
            {
                Method = FitMethod.Ridge,
                MaxCoefficients = budget,
                Df = [5, 9],
                Folds = 2,
            }
        );
        Assert.All(model.Summary.Choice.Candidates, candidate =>
            Assert.InRange(candidate.Coefficients, budget / 2, budget)
        );
        Assert.InRange(model.Summary.Choice.PairsLeftOut, leastLeftOut, 2 * leastLeftOut);
        Assert.Contains("--max-coefficients", model.Describe());
    }

    [Fact]
    public void Screening_keeps_the_pairs_of_the_modifiers_that_matter()
    {
        var random = new Random(5);
        var cohort = Enumerable
            .Range(0, 9)
            .Aggregate((Table)Scenario.Named("C").Simulate(20_000, 5), (table, j) =>
                table.With($"noise{j}", _ => random.NextDouble())
            );
        var basis = MartingaleRLearner
            .Fit(
                cohort,
                new()
                {
                    Method = FitMethod.Ridge,
                    Df = [2],
                    MaxCoefficients = 85,
                    Folds = 2,
                }
            )
            .Surface.Basis;
        Assert.Contains(basis.Columns, column =>
            column.Covariates.Select(factor => basis.Margins[factor.Margin].Variable).Order().SequenceEqual([1, 2])
        );
    }

    [Fact]
    public void A_request_past_the_limits_says_what_it_needs_and_what_to_change()
    {
        Check.Refused(() => MartingaleRLearner.Fit(RandomCohort.Create(1, 50, 120, 0)), "120 modifiers", "--modifiers");
        Check.Refused(
            () => MartingaleRLearner.Fit(RandomCohort.Create(1, 50, 205, 0)),
            "205 covariates",
            "--covariates"
        );
        Check.Refused(
            () =>
                MartingaleRLearner.Fit(
                    RandomCohort.Create(1, 200, 1, 0),
                    new() { Method = FitMethod.Ridge, MaxCoefficients = 10 }
                ),
            "19 coefficients",
            "--max-coefficients"
        );
        Check.Refused(
            () => MartingaleRLearner.Fit(RandomCohort.Create(1, 50, 1, 0), new() { MaxCoefficients = 50_000 }),
            "20 GB",
            "--max-coefficients"
        );
        Check.Refused(
            () => MartingaleRLearner.Fit(RandomCohort.Create(1, 50, 1, 0), new() { NuisanceSample = 100_000_000 }),
            "GB",
            "--nuisance-sample"
        );
    }

    [Fact]
    public void Data_that_change_between_passes_are_refused()
    {
        double[] times = Scenario.Named("A").Simulate(200, 1).Column("time");
        var cohort = new MemoryTable()
            .Add("time", times)
            .Add("event", Array.ConvertAll(times, _ => 1.0))
            .Add("treatment", times.Select((_, i) => i % 2.0).ToArray());
        Check.Refused(
            () =>
                MartingaleRLearner.Fit(
                    cohort,
                    new()
                    {
                        Threads = 1,
                        Progress = new Reaction(progress => times[0] /= progress.Stage.Contains("nuisance") ? 2 : 1),
                    }
                ),
            "changed"
        );
    }
}
