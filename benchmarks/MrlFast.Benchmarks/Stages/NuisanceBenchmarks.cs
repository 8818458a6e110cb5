using BenchmarkDotNet.Attributes;
using MrlFast.Learners.Hazards;

namespace MrlFast.Benchmarks.Stages;

/// <summary>One fold's nuisance models, on 32,768 subjects of scenario E.</summary>
public class NuisanceBenchmarks
{
    private readonly TrainingData data = PreparedCohort.Shared.Profile.TrainingDataFor(0, new(), default);

    [Benchmark]
    public object Hazard() => HazardRegression.Train(data, withTreatment: true);

    [Benchmark]
    public object Interactions() => NuisanceLearner.Trees.Train(data);
}
