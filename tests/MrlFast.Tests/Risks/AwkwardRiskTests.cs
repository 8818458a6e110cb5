using MrlFast.IO;

namespace MrlFast.Tests.Risks;

/// <summary>Cohorts that the difference alone can be fitted to must not be refused for the sake of the risks.</summary>
public class AwkwardRiskTests
{
    private static readonly MemoryTable Plain = ExponentialCohort.Proportional.Draw(120, seed: 5);

    private static readonly Dictionary<string, Func<(Table Cohort, FitOptions Options)>> Designs = new()
    {
        ["twenty subjects"] = () => (ExponentialCohort.Proportional.Draw(20, seed: 1), new()),
        ["one event"] = () => (Plain.With("event", i => i == 0 ? 1 : 0), new()),
        ["events at one time"] = () => (Changed("time", (i, time) => Value("event", i) == 1 ? 1 : time), new()),
        ["events at time 0"] = () => (Changed("time", (i, time) => Value("event", i) == 1 ? 0 : time), Exact),
        ["one exit time"] = () => (Plain.With("time", _ => 2), Exact),
        ["huge times"] = () => (Changed("time", (_, time) => 1e30 * time), new()),
        ["tiny times"] = () => (Changed("time", (_, time) => 1e-30 * time), new()),
        ["one far exit"] = () => (Changed("time", (i, time) => i == 0 ? 1e9 : time), new()),
        ["times over many orders"] = () => (Changed("time", (_, time) => Math.Pow(time, 8)), new()),
        ["a covariate that is the event"] = () =>
            (Plain.With("x", i => Value("event", i)), new() { Covariates = ["x"] }),
        ["a covariate that is the time"] = () => (Plain.With("x", i => Value("time", i)), new() { Covariates = ["x"] }),
        ["no treated events, with weights"] = () =>
            (NoTreatedEvents().With("w", i => 1 + i % 5), new() { Weights = "w" }),
        ["no treated events, with clusters"] = () =>
            (NoTreatedEvents().With("site", i => i % 8), new() { Cluster = "site" }),
        ["extreme weights"] = () => (Plain.With("w", i => i == 0 ? 1e9 : 1e-3), new() { Weights = "w" }),
        ["one competing event"] = () => (Changed("event", (i, code) => i == 0 ? 2 : code), new() { Competing = ["2"] }),
        ["a start after the last exit"] = () => (Plain, new() { Start = 50 }),
        ["a start before the first entry"] = () =>
            (Changed("time", (_, time) => 80 + time).With("entry", _ => 80), new() { Entry = "entry", Start = 0 }),
        ["two doses in all, reversed"] = () =>
            (Changed("treatment", (_, arm) => 5 + 10 * arm), new() { Dose = true, Doses = [15, 5] }),
    };

    public static TheoryData<string> Names => [.. Designs.Keys];

    private static FitOptions Exact => new() { Rounded = TimeRounding.No };

    [Theory]
    [MemberData(nameof(Names))]
    public void The_model_opens_again_and_gives_possible_risks(string name)
    {
        var (cohort, options) = Designs[name]();
        var model = ModelFile.FromBytes(ModelFile.ToBytes(MartingaleRLearner.Fit(cohort, options)));
        Assert.NotEmpty(model.Describe());
        Effect[] effects = [.. model.Predict(cohort)];
        Assert.All(effects.Numbers(), number => Assert.True(double.IsFinite(number)));
        Assert.All(effects, RiskTests.IsPossible);
    }

    private static double Value(string column, int row) => Plain.Column(column)[row];

    private static MemoryTable Changed(string column, Func<int, double, double> change) =>
        Plain.With(column, row => change(row, Value(column, row)));

    private static MemoryTable NoTreatedEvents() => Changed("event", (i, code) => code * (1 - Value("treatment", i)));
}
