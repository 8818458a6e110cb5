using System.Text.Json;
using MrlFast.Tests.Devices;

namespace MrlFast.Tests.Nuisance;

/// <summary>With few events, many of HARE's trial knots have none beyond them.</summary>
public class VectorWidthTests
{
    private const int Cohorts = 36;
    private const string OutputVariable = "VECTOR_WIDTH_TEST_OUTPUT";

    [Theory]
    [InlineData(256, "DOTNET_EnableAVX512")]
    [InlineData(128, "DOTNET_EnableAVX2")]
    public void Fits_agree_across_vector_widths_in_small_cohorts(int bits, string feature)
    {
        Assert.SkipWhen(VectorKernels.Best.Bits <= bits, $"This processor has no vectors wider than {bits} bits.");
        using var files = new Files();
        string[] command = StandIn.TestCommand(nameof(Write_the_effects));
        Programs.Run(command, (feature, "0"), (OutputVariable, files["effects"])).Succeeded();
        var narrow = JsonSerializer.Deserialize<Effects>(File.ReadAllText(files["effects"]))!;

        var wide = FitCohorts();
        Assert.Equal(bits, narrow.Bits);
        Assert.InRange(Distance.InStandardErrors(wide.Estimates, narrow.Estimates), 0, 0.01);
    }

    /// <summary>The other half of the above, in a process with narrower vectors.</summary>
    [Fact(Explicit = true)]
    [Trait("Suite", "Child")]
    public void Write_the_effects()
    {
        string? path = Environment.GetEnvironmentVariable(OutputVariable);
        Assert.NotNull(path);
        File.WriteAllText(path, JsonSerializer.Serialize(FitCohorts()));
    }

    private static Effects FitCohorts()
    {
        var estimates = new List<Estimate>();
        for (int seed = 0; seed < Cohorts; seed++)
        {
            var cohort = FewEvents(seed, subjects: 150 << (seed % 3));
            var model = MartingaleRLearner.Fit(
                cohort,
                new()
                {
                    Method = FitMethod.Ridge,
                    Df = [4],
                    Threads = 1,
                }
            );
            estimates.AddRange(model.Predict(cohort).Take(20).Select(effect => effect.HazardDifference));
        }

        var larger = FewEvents(Cohorts, subjects: 1200);
        var byDefault = MartingaleRLearner.Fit(larger, new() { Threads = 1 });
        estimates.AddRange(byDefault.Predict(larger).Take(20).Select(effect => effect.HazardDifference));
        estimates.AddRange(byDefault.Summary.PopulationEffects.Select(effect => effect.RiskDifference));
        return new(VectorKernels.Best.Bits, [.. estimates]);
    }

    /// <summary>About a fifth have the event, and hardly any in the long tail of a count.</summary>
    private static MemoryTable FewEvents(int seed, int subjects)
    {
        var random = new Random(seed);
        double[] Draw(Func<int, double> value) => [.. Enumerable.Range(0, subjects).Select(value)];
        double[] risk = Draw(_ => random.NextDouble());
        double[] count = Draw(_ => Math.Round(Math.Exp(3 * random.NextDouble())));
        double[] flag = Draw(_ => random.NextDouble() < 0.15 ? 1 : 0);
        double[] treated = Draw(i => random.NextDouble() < 0.3 + 0.4 * risk[i] ? 1 : 0);
        double[] hazards = Draw(i => 0.12 * Math.Exp(3 * risk[i] - 1.5 - count[i] / 8 + flag[i] - 0.5 * treated[i]));
        double[] failures = Draw(i => -Math.Log(1 - random.NextDouble()) / hazards[i]);
        double[] censorings = Draw(_ => Math.Min(5, 8 * random.NextDouble()));
        return new MemoryTable()
            .Add("time", Draw(i => Math.Min(failures[i], censorings[i])))
            .Add("event", Draw(i => failures[i] < censorings[i] ? 1 : 0))
            .Add("treatment", treated)
            .Add("risk", risk)
            .Add("count", count)
            .Add("flag", flag)
            .Add("noise", Draw(_ => random.NextDouble()));
    }

    private sealed record Effects(int Bits, Estimate[] Estimates);
}
