using MrlFast.Effects;
using MrlFast.IO;
using MrlFast.IO.Writing;
using MrlFast.Simulation;

namespace MrlFast.Tests.Cli;

/// <summary>The columns after <c>supported</c>, and the notice when a model or an input cannot give them.</summary>
public sealed class RiskColumnTests : IDisposable
{
    private static readonly Table Cohort = Scenario.Named("C").Simulate(400, 3);

    /// <summary>Its differences need z1, and its risks need z2 and z3 too.</summary>
    private static readonly EffectModel Model = MartingaleRLearner.Fit(Cohort, new() { Modifiers = ["z1"] });

    private readonly Files files = new();

    private string Output => files["out.csv"];

    public void Dispose() => files.Dispose();

    [Fact]
    public void The_risks_follow_supported_and_round_trip()
    {
        Assert.Null(Predict(Model, "z1,z2,z3", "0.5,-0.5,0"));

        var effect = Model.Predict(TableFile.Open(files["patients.csv"]), [0.1]).Single();
        (string Name, Estimate? Estimate)[] expected =
        [
            ("hazard_ratio", effect.HazardRatio),
            ("risk_control", effect.RiskControl),
            ("risk_treated", effect.RiskTreated),
            ("risk_difference", effect.RiskDifference),
            ("rmst_difference", effect.RmstDifference),
        ];
        var names = new List<string> { "supported" };
        foreach (var (name, estimate) in expected)
        {
            names.AddRange(name, $"{name}_lower", $"{name}_upper");
            Assert.Equal(estimate, new Estimate(Only(name), Only($"{name}_lower"), Only($"{name}_upper")));
        }

        Assert.Equal(names, TableFile.Open(Output).Columns.TakeLast(names.Count));
    }

    [Fact]
    public void Absent_covariates_are_named_on_standard_error()
    {
        ModelFile.Save(Model, files["model"]);
        string patients = files.Write("patients.csv", ["z1,z2", "0,0"]);
        var outcome = Programs.MrlFast("predict", files["model"], patients, "--times", "0.1", "-o", Output).Succeeded();
        Check.Mentions(outcome.Error, "notice: The risks and the hazard ratio are left out", "'z3'");
        Assert.Equal("supported", TableFile.Open(Output).Columns[^1]);
    }

    [Fact]
    public void An_input_keeps_a_column_that_has_the_name_of_a_risk() =>
        LeftOut(Predict(Model, "z1,z2,z3,risk_control", "0,0,0,high"), "'risk_control'", "Rename");

    [Fact]
    public void A_row_with_an_unusable_covariate_keeps_its_differences_and_is_counted()
    {
        string? notice = Predict(Model, "z1,z2,z3", "0,0,0", "0,,0", "0,0,unknown");
        Check.Mentions(notice!, "2 rows", "'z2', 'z3'");
        Assert.Single(Files.Column(Output, "hazard_difference").Distinct(), double.IsFinite);
        Assert.All(EffectColumns.RiskNames, name =>
            Assert.Equal([true, false, false], Files.Column(Output, name).Select(double.IsFinite))
        );
    }

    [Fact]
    public void A_model_without_risks_says_why()
    {
        string[] patient = ["z1,z2,z3", "0,0,0"];
        var ridge = MartingaleRLearner.Fit(Cohort, new() { Method = FitMethod.Ridge, Df = [2] });
        LeftOut(Predict(ridge, patient), "ridge", "adaptive");

        var dose = MartingaleRLearner.Fit(Cohort, new() { Dose = true, Modifiers = [] });
        LeftOut(Predict(dose, patient), "--doses");

        var released = ModelFile.Load(Files.Fixture("models/format-1.mrl"));
        LeftOut(Predict(released, "age,size", "60,20-50"), "format 1");
    }

    [Fact]
    public void A_model_from_a_stream_says_why()
    {
        int subjects = Cohort.Column("time").Length;
        double[] halves = [.. Enumerable.Repeat(0.5, subjects)];
        using var stream = new EquationAccumulator(Cohort, [Cohort.Column("time").Max()], new() { Modifiers = [] });
        stream.Add(Cohort, halves, halves);
        LeftOut(Predict(stream.Fit(), "z1,z2,z3", "0,0,0"), "stream", "Fit a table");
    }

    [Fact]
    public void The_numbers_for_C_start_alike_with_and_without_risks()
    {
        var patient = new Patient
        {
            ["z1"] = 0.5,
            ["z2"] = 0,
            ["z3"] = 0,
        };
        double[] Numbers(int count, bool wantsRisks)
        {
            var numbers = new double[count];
            var (length, _) = EffectRows.Fill(numbers, Model.Fitted, patient.ToTable(), [0.1], wantsRisks, default);
            Assert.Equal(count, length);
            return numbers;
        }

        double[] all = Numbers(26, wantsRisks: true);
        Assert.Equal(Numbers(11, wantsRisks: false), all[..11]);
        Assert.Equal(Model.Predict(0.1, patient).RmstDifference!.Value.Upper, all[^1]);
    }

    private string? Predict(EffectModel model, params string[] lines)
    {
        var patients = TableFile.Open(files.Write("patients.csv", lines));
        return PredictionOutput.Write(
            model,
            patients,
            Output,
            [0.1],
            withIntervals: true,
            TestContext.Current.CancellationToken
        );
    }

    private double Only(string column) => Files.Column(Output, column).Single();

    private void LeftOut(string? notice, params string[] words)
    {
        Check.Mentions(notice!, ["left out", .. words]);
        Assert.Equal("supported", TableFile.Open(Output).Columns[^1]);
    }
}
