using System.Text.Json;

namespace MrlFast.Tests.Devices;

[LongSuite]
public class BenchTests
{
    [Fact]
    public void Bench_compares_passes_and_whole_fits_and_describes_the_machine()
    {
        string output = Programs.MrlFast("bench", "-n", "500", "--json").Succeeded().Output;
        JsonElement[] results = [.. JsonDocument.Parse(output).RootElement.EnumerateArray()];
        Assert.Equal(
            FrontEnd.Machine.Backends.Select(backend => backend.Name),
            results.Select(result => result.GetProperty("backend").GetString())
        );
        foreach (var result in results)
        {
            Assert.InRange(result.GetProperty("largest_difference").GetDouble(), 0, 1e-10);
            Assert.All(["accumulation", "curvature", "scores"], stage =>
                Assert.True(result.GetProperty($"{stage}_per_second").GetDouble() > 0)
            );
            var machine = result.GetProperty("machine");
            Assert.Equal(Environment.ProcessorCount, machine.GetProperty("logical_cores").GetInt32());
            Assert.Equal(VectorKernels.Best.Bits, machine.GetProperty("vector_bits").GetInt32());
        }

        // The scalar backend is too slow for a whole fit.
        Assert.All(results[1..], result => Assert.InRange(result.GetProperty("fit_difference").GetDouble(), 0, 0.01));
        Assert.All(results[2..], result =>
            Assert.NotNull(result.GetProperty("device").GetProperty("driver").GetString())
        );
    }

    [Fact]
    public void What_does_not_fit_in_the_time_is_left_out_with_a_notice()
    {
        var outcome = Programs.MrlFast("bench", "--backends", "simd", "--seconds", "0.0001").Succeeded();
        Check.Mentions(outcome.Output, "not run");
        Check.Mentions(outcome.Error, "The time ran out", "--seconds");
        Programs.MrlFast("bench", "--seconds", "0").Refused("--seconds");
    }
}
