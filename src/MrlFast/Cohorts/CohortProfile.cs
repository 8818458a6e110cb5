using MrlFast.Cohorts.Values;
using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// What the first pass learnt of a cohort. Every rank has the same, and nothing changes it afterwards.
/// </summary>
internal sealed record CohortProfile
{
    public required string TimeName { get; init; }

    public required string EventName { get; init; }

    public required string TreatmentName { get; init; }

    /// <summary>The control's and the treated arm's codes, as the data spell them.</summary>
    public required IReadOnlyList<string> ArmLabels { get; init; }

    public required CohortTotals Totals { get; init; }

    public required long CompetingEvents { get; init; }

    public required long RowsLeftOut { get; init; }

    /// <summary>Null without --id.</summary>
    public SubjectRows? SubjectRows { get; init; }

    /// <summary>Their number, or null without --cluster.</summary>
    public long? Clusters { get; init; }

    /// <summary>The kernels see a treatment from 0 to 1. For a dose, these are the doses at the two ends.</summary>
    public required Extent Doses { get; init; }

    public required Covariate[] Covariates { get; init; }

    /// <summary>Indices into <see cref="Covariates"/>.</summary>
    public required int[] Modifiers { get; init; }

    public required TrainingSample Sample { get; init; }

    /// <summary>A simple random sample, which is the whole of a cohort that is no larger than the cap.</summary>
    public required Subjects Uniform { get; init; }

    /// <summary>Per continuous covariate, the values of <see cref="Uniform"/> in order.</summary>
    public required double[][] Sorted { get; init; }

    /// <summary>The distinct times of the sampled events, in order.</summary>
    public required double[] EventTimes { get; init; }

    /// <summary>Whether the times are snapped as they are read, to make ties of <see cref="NearTies"/>.</summary>
    public bool HasNearTies { get; init; }

    /// <summary>The intervals over which the times have been spread, or null if they are as recorded.</summary>
    public RoundedTimes? Rounded { get; init; }

    /// <summary>What was settled about the columns and rows as they were read.</summary>
    public required IReadOnlyList<string> Notices { get; init; }

    /// <summary>The doubts that their names and values raise.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>How the cells became numbers and levels.</summary>
    public ValueReading Reading { get; init; } = ValueReading.Plain;

    /// <summary>As it was stated, or as it came with dates or durations.</summary>
    public TimeUnit? Unit { get; init; }

    public ValueKind? TimeKind { get; init; }

    public double FirstEntry => Totals.Extents[SubjectBlock.Entry].Low;

    public double LastExit => Totals.Extents[SubjectBlock.Exit].High;

    /// <summary>Events per unit of person-time.</summary>
    public double EventRate => Totals.Weighted.Events / Totals.Weighted.PersonTime;

    /// <summary>The dose that one unit of the kernels' treatment stands for. It is 1 for two arms.</summary>
    public double DoseRange => Doses.High - Doses.Low;

    /// <summary>Whether rows share information, so that the variance must come from their clusters' totals.</summary>
    public bool IsClustered => Clusters is not null || SubjectRows is { AreDependent: true };

    /// <summary>The profile with another sample, whose uniform part has at most so many subjects.</summary>
    public CohortProfile WithSample(TrainingSample sample, int size, Workers workers)
    {
        var uniform = sample.Uniform(size);
        bool sameValues = SubjectRows is null && Uniform.Count == Totals.Count && uniform.Count == Totals.Count;
        double[] SortedValues(int c) => Covariates[c].IsCategorical ? [] : Quantiles.Sorted(uniform.Covariate(c));
        return this with
        {
            Sample = sample,
            Uniform = uniform,
            Sorted = sameValues ? Sorted : workers.Map(Covariates.Length, SortedValues),
            EventTimes = Quantiles.Distinct(Quantiles.Sorted(sample.Events.Exits)),
        };
    }

    /// <summary>What a fold's nuisance functions may learn from. Without a fold, it is the whole sample.</summary>
    public TrainingData TrainingDataFor(int? fold, FitOptions options, CancellationToken cancellation) =>
        new(fold ?? 0, options, size => Sample.Draw(size, withoutFold: fold))
        {
            AllCovariates = Covariates,
            EventRate = EventRate,
            LastExit = LastExit,
            Cancellation = cancellation,
        };
}
