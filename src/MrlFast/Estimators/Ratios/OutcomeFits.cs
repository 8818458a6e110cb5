using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Equations.Linearised;
using MrlFast.Estimators.Adaptive;
using MrlFast.Numerics;
using MrlFast.Platform;
using static MrlFast.Estimators.Ratios.RatioConstants;

namespace MrlFast.Estimators.Ratios;

/// <summary>The fits for one kind of event, whose hazard is exp(η + Dθ).</summary>
internal sealed class OutcomeFits
{
    private readonly CohortProfile profile;
    private readonly FitRun run;
    private readonly SampleEquations roughSample;
    private readonly Subjects events;
    private readonly double[] eventTimes;
    private readonly double rate;

    /// <param name="profile">The cohort.</param>
    /// <param name="summation">Sums its subjects.</param>
    /// <param name="run">The options and the threads.</param>
    /// <param name="draw">A sample of at most so many subjects, whose events are of this kind. It has some.</param>
    public OutcomeFits(CohortProfile profile, Summation summation, FitRun run, Func<int, Subjects> draw)
    {
        (this.profile, this.run) = (profile, run);
        var sample = draw(run.Options.NuisanceSample);
        Sample = new(sample, profile, summation, run);
        var small = draw(Rough.Subjects);
        roughSample =
            small.Count < sample.Count && small.Events.Contains(1) ? new(small, profile, summation, run) : Sample;
        events = sample.Where(i => sample.Events[i] > 0);
        eventTimes = Quantiles.Sorted(events.Exits);

        var kernels = VectorKernels.Best;
        double personTime = kernels.Dot(sample.Weights, sample.Exits) - kernels.Dot(sample.Weights, sample.Entries);
        rate = personTime > 0 ? kernels.Dot(sample.Weights, sample.Events) / personTime : profile.EventRate;
    }

    public SampleEquations Sample { get; }

    /// <summary>The events in the <see cref="Sample"/>.</summary>
    public int EventCount => events.Count;

    /// <summary>Time, unless all the events fall at one, and then every covariate by name.</summary>
    public int[] AllVariables()
    {
        var covariates = Enumerable
            .Range(0, profile.Covariates.Length)
            .OrderBy(c => profile.Covariates[c].Name, StringComparer.OrdinalIgnoreCase);
        return eventTimes[0] < eventTimes[^1] ? [Margin.Time, .. covariates] : [.. covariates];
    }

    /// <summary>θ, in these variables.</summary>
    /// <param name="variables">Time, if it varies with it, and then covariates.</param>
    /// <param name="eventCount">Their number in the last source.</param>
    /// <param name="lineariseAt">Its equations.</param>
    /// <param name="indices">Further variables, if the budget has room for them.</param>
    public LogLinearProblem RatioProblem(
        int[] variables,
        long eventCount,
        Func<Expansion, Linearisation> lineariseAt,
        Score[] indices
    )
    {
        int[] varying = eventTimes[0] < eventTimes[^1] ? variables : [.. variables.Where(v => v != Margin.Time)];
        var margins = LogMargins
            .Of(profile, varying, eventTimes, AdaptiveMargins.AreFineFor(eventCount))
            .WithIndices(indices, profile.Uniform, run.Options.MaxCoefficients);
        return new("Summing the ratio's equations", margins, Units.Ratio, lineariseAt, events)
        {
            Indices = indices,
            HasGroupScales = true,
        };
    }

    public LogFit RoughFitOf(LogLinearProblem problem) => RoughFit.Of(problem, roughSample, run.Solver);

    /// <summary>The log hazard whatever the treatment, from the main effects alone.</summary>
    public Expansion RoughMarginal() => WithRate(RoughFitOf(HazardProblem(Expansion.Constant(0))).Function);

    /// <summary>η, from the <see cref="Sample"/>. Its covariance takes θ as known.</summary>
    public LogFit ControlHazard(Expansion logRatio)
    {
        var fit = FitToSample(HazardProblem(logRatio));
        return fit with { Function = WithRate(fit.Function) };
    }

    /// <summary>
    /// A whole fit to the <see cref="Sample"/>. It is no effect, so the budget on those is not its own.
    /// </summary>
    public LogFit FitToSample(LogLinearProblem problem)
    {
        var scoring = new ScoringFit(
            problem,
            RoughFitOf(problem).Function,
            EventCount,
            Limits.Coefficients,
            profile,
            run
        );
        var solution = scoring.ConvergeSampled(Sample, AdaptiveConstants.Sampling.RowsOfSample)
            ?? scoring.Converge(Sample);
        return new(scoring.Current, solution.Assess(counts: []).Covariance) { Solution = solution };
    }

    private LogLinearProblem HazardProblem(Expansion logRatio) =>
        new(
            "Fitting the hazard",
            LogMargins.Of(profile, AllVariables(), eventTimes, AdaptiveMargins.AreFineFor(EventCount)),
            Units.Hazard,
            current => new HazardLinearisation(current, logRatio, rate),
            events
        );

    private Expansion WithRate(Expansion relative) =>
        new(relative.Basis, [relative.Coefficients[0] + Math.Log(rate), .. relative.Coefficients[1..]]);
}
