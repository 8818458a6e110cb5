using MrlFast.Accumulation;
using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Estimators;
using MrlFast.Splines;
using MrlFast.Summaries;

namespace MrlFast;

/// <summary>
/// The engine without its learners, for a front end that has nuisance models of its own. Blocks of subjects go in once,
/// each with its cross-fitted ρ and λₘ as steps in time, and G and h or a fitted model come out. One thread uses it at a time.
/// </summary>
public sealed class EquationAccumulator : IDisposable
{
    private const string UnequalWeights =
        "A stream's intervals and tests take its weights to be settled at entry. If they depend on the outcome, as in a case-cohort study, the intervals are too narrow: fit a table instead.";

    private readonly EstimatingEquations equations;
    private readonly Estimator estimator;
    private readonly SumRequest[] requests;
    private readonly SumPlan plan;
    private readonly Steps steps;
    private readonly BlockAccumulator accumulator;
    private readonly RiskCounts atRisk;
    private readonly CohortTotals totals = CohortTotals.Empty(0);
    private readonly Backend backend;
    private bool finished;

    /// <summary>Fixes the basis.</summary>
    /// <param name="pilot">Subjects like those to come, with every level and the whole range of any dose. They place the knots, and are not summed.</param>
    /// <param name="times">The ends of the steps, ascending and above 0. The last is at or after every exit.</param>
    /// <param name="options">As for a fit. For <see cref="GetEquations"/> with ridge, give one <see cref="FitOptions.Df"/>.</param>
    /// <exception cref="InputException">The pilot, the times or the options cannot be used.</exception>
    public EquationAccumulator(Table pilot, IReadOnlyList<double> times, FitOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(pilot);
        ArgumentNullException.ThrowIfNull(times);
        Limits.Check(options ??= new());
        Limits.Require(
            times.Count > 0
                && times.Prepend(0).Zip(times).All(pair => pair.First < pair.Second)
                && times[^1] <= Limits.Magnitude,
            "The steps' times must be above 0, and ascend."
        );
        var run = new FitRun(options, default);
        var profile = CohortProfile.Scan(pilot, options, run.Workers);
        estimator = Estimator.For(profile, options);

        // The built-in learners see only the pilot, to place knots and to describe the overlap.
        equations = new(profile, CrossFitting.Train(profile, run) with { Learner = "supplied" }, run);
        (requests, var weighting) = estimator.Needs(equations);
        (steps, atRisk, backend) = (
            new([.. times]),
            new(profile, equations.Scores.Treatment),
            options.Backend.Settle(0, _ => default)
        );
        NuisanceModel[] models = [.. Enumerable.Repeat(steps, options.Folds)];
        var unbounded = Array.ConvertAll(profile.Covariates, covariate =>
            covariate with
            {
                Minimum = double.MinValue,
                Maximum = double.MaxValue,
            }
        );
        plan = SumPlan.Create(requests, unbounded, times[^1], models.Select(model => model.Breaks), weighting);
        accumulator = new(plan, models, unbounded.Length, int.MaxValue, profile.Sample.Hash, backend, run.Workers);
    }

    /// <summary>The number of basis functions, q.</summary>
    public int Size => Basis.Size;

    private EffectBasis Basis =>
        requests.Count(request => request.Measure == Measure.Gram) == 1
            ? requests[0].Basis
            : throw new InputException("Ridge has a basis for each df. Give one --df to get equations.");

    /// <summary>Sums a block. After an error in its values, nothing of it has been summed.</summary>
    /// <param name="subjects">With the pilot's columns.</param>
    /// <param name="propensities">For each subject in turn, ρ in each step: the chance of treatment, or the mean dose, among those at risk.</param>
    /// <param name="hazards">λₘ, in the same order.</param>
    /// <exception cref="InputException">A subject or a value cannot be used.</exception>
    public void Add(Table subjects, ReadOnlySpan<double> propensities, ReadOnlySpan<double> hazards)
    {
        ArgumentNullException.ThrowIfNull(subjects);
        Limits.Require(!finished, "The stream has been fitted or disposed. Start another for more subjects.");
        var batch = equations.Profile.Encode(subjects, default);
        long needed = (long)batch.Count * steps.Breaks.Count;
        Limits.Require(
            propensities.Length == needed && hazards.Length == needed,
            $"A block of {batch.Count} subjects and {steps.Breaks.Count} steps needs {needed} propensities and as many hazards."
        );
        var doses = equations.Profile.Doses;
        (steps.Propensities, steps.Hazards, steps.FirstRow) = (
            Array.ConvertAll(propensities.ToArray(), mean => (mean - doses.Low) / (doses.High - doses.Low)),
            hazards.ToArray(),
            totals.Count
        );
        Limits.Require(
            Array.TrueForAll(steps.Propensities, value => value is >= 0 and <= 1)
                && Array.TrueForAll(steps.Hazards, value => value is >= 0 and <= Limits.Magnitude),
            "A propensity must lie within the treatment's range, and a hazard must be finite and not negative. Bound the values."
        );
        Limits.Require(
            batch.Exits.IsEmpty || batch.Exits.ToArray().Max() <= steps.Breaks[^1],
            "A subject leaves after the last step. Give later times, or --horizon."
        );
        foreach (ref double row in batch.Rows)
        {
            row += steps.FirstRow;
        }

        totals.Add(batch, equations.Run.Options.Dose);
        atRisk.Add(batch);
        accumulator.Add(batch);
        accumulator.Flush();
    }

    /// <summary>G, row by row, and h for the subjects so far. The effect τ = βᵀb solves G β = h, with any penalty.</summary>
    public (double[] Gram, double[] Score) GetEquations()
    {
        var sums = new FoldSums(requests, plan.Readouts, accumulator.Finish());
        double range = equations.Profile.Doses.High - equations.Profile.Doses.Low;
        return (
            Array.ConvertAll(sums.Total(new(Basis, Measure.Gram)).ToArray(), value => value * range * range),
            Array.ConvertAll(sums.Total(new(Basis, Measure.Score)).ToArray(), value => value * range)
        );
    }

    /// <summary>The basis b for each row in turn, at the time in its time column.</summary>
    /// <exception cref="InputException">A modifier is missing, or has a level that the pilot lacked.</exception>
    public double[] EvaluateBasis(Table points)
    {
        ArgumentNullException.ThrowIfNull(points);
        var reader = new PatientReader(points, equations.Profile.Covariates, equations.Profile.TimeName);
        return
        [
            .. points
                .Read(reader.Columns)
                .SelectMany(block => Basis.Features(reader.Encode(block, block.Columns), atExit: true).ToArray()),
        ];
    }

    /// <summary>The model for the subjects so far. It ends the stream.</summary>
    /// <exception cref="InputException">They lack an arm, or events.</exception>
    public EffectModel Fit()
    {
        Limits.Require(
            !finished
                && totals.EventCount > 0
                && totals.Extents[SubjectBlock.Treatment] is var doses
                && doses.Low < doses.High,
            "A stream is fitted once, after blocks with events and with both arms have been added."
        );
        finished = true;
        var all = equations.Profile.Totals;
        totals.Subjects.CopyTo(all.Subjects, 0);
        totals.Events.CopyTo(all.Events, 0);
        totals.PersonTime.CopyTo(all.PersonTime, 0);
        totals.Weighted.CopyTo(all.Weighted, 0);
        equations.Supply(new(requests, plan.Readouts, accumulator.Finish()), atRisk, backend);
        var estimate = estimator.Estimate(equations);
        string[] warnings =
            totals.Extents[SubjectBlock.Weight] is var weights && weights.Low < weights.High ? [UnequalWeights] : [];
        return ModelAssembly.Assemble("stream", equations, estimate, estimate.Uncertainty(), warnings);
    }

    /// <summary>Frees any device's memory.</summary>
    public void Dispose()
    {
        finished = true;
        accumulator.Dispose();
    }

    /// <summary>The values of the block that is being summed.</summary>
    private sealed class Steps(double[] ends) : NuisanceModel
    {
        public override IReadOnlyList<double> Breaks => ends;

        public long FirstRow { get; set; }

        public double[] Propensities { get; set; } = [];

        public double[] Hazards { get; set; } = [];

        public override NuisanceValue Evaluate(Subject subject, double time)
        {
            long index = (subject.Row - FirstRow) * ends.Length + Axis.CellOf(ends, Math.BitDecrement(time));
            return new(Propensities[index], Hazards[index]);
        }
    }
}
