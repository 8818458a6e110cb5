using BenchmarkDotNet.Attributes;
using MrlFast.Equations;
using MrlFast.FrontEnd;

namespace MrlFast.Benchmarks.Stages;

/// <summary>Both stages of G at df 9 on each backend that is present, per subject on all cores.</summary>
public class BackendBenchmarks
{
    private BlockAccumulator? accumulator;

    public static IEnumerable<string> Names => Machine.Backends.Select(backend => backend.Name);

    [ParamsSource(nameof(Names))]
    public string Backend { get; set; } = "";

    [GlobalSetup]
    public void Prepare() =>
        accumulator = PreparedCohort.Shared.Open(
            [9],
            Machine.Backends.First(backend => backend.Name == Backend),
            threads: Environment.ProcessorCount
        );

    [GlobalCleanup]
    public void Release() => accumulator!.Dispose();

    [Benchmark(OperationsPerInvoke = PreparedCohort.Subjects)]
    public object Pass()
    {
        accumulator!.Add(PreparedCohort.Shared.Profile.Uniform);
        return accumulator.Finish();
    }
}
