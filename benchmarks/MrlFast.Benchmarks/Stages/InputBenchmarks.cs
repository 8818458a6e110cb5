using BenchmarkDotNet.Attributes;
using MrlFast.Cohorts;
using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Benchmarks.Stages;

/// <summary>The first pass over scenario E, per subject on one thread: parsing, checks and sampling.</summary>
public class InputBenchmarks
{
    private const int Subjects = 400_000;

    private string path = "";

    [Params("csv", "parquet")]
    public string Format { get; set; } = "";

    [GlobalSetup]
    public void Prepare() =>
        TableFile.Write(
            Scenario.Named("E").Simulate(Subjects, 1),
            path = Path.Combine(Path.GetTempPath(), $"{Path.GetRandomFileName()}.{Format}")
        );

    [GlobalCleanup]
    public void Remove() => File.Delete(path);

    [Benchmark(OperationsPerInvoke = Subjects)]
    public long Scan() => FirstPass.Run(TableFile.Open(path), new(), Workers.Single).Profile.Totals.Count;
}
