using System.Globalization;
using MrlFast.Simulation;

namespace MrlFast.Tests.Estimators;

public class ScenarioTests
{
    public static TheoryData<string> Names => ["A", "B", "C", "D", "E"];

    [Theory]
    [MemberData(nameof(Names))]
    public void Fifteen_percent_are_censored(string name) =>
        Assert.Equal(0.85, Scenario.Named(name).Simulate(40_000, 1).Column("event").Average(), 0.006);

    [Theory]
    [MemberData(nameof(Names))]
    [LongSuite]
    public void The_functions_are_those_of_the_R_baseline(string name)
    {
        Programs.RequireR();
        string script =
            $"source('{Files.InRepository("benchmarks/r/scenarios.R").Replace('\\', '/')}'); s <- scenarios${name}; "
            + "z <- rbind(c(0.3, -1.2, 1.7, 0.4, -0.9)[1:s$p]);"
            + "cat(sprintf('%.15g', c(qlogis(s$ps(z)), s$base(0.7, z), s$tau(0.7, z), s$Base(0.7, z), s$Tau(0.7, z))))";
        double[] expected = Array.ConvertAll(
            Programs.Run(["Rscript", "-e", script]).Succeeded().Output.Split(' '),
            word => double.Parse(word, CultureInfo.InvariantCulture)
        );
        var curves = Scenario.Named(name).CurvesOf([0.3, -1.2, 1.7, 0.4, -0.9]);
        var at = Scenario.Named(name).At(curves, 0.7);
        Check.Close(expected, [curves.Logit, at.Control, at.Effect, at.CumulativeControl, at.CumulativeEffect], 1e-12);
    }
}
