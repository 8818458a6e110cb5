using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Cohorts.Values;
using MrlFast.Effects;
using MrlFast.Equations;
using MrlFast.Estimators;
using MrlFast.Findings;
using MrlFast.Nuisance;
using MrlFast.Platform;
using MrlFast.Populations;

namespace MrlFast;

/// <summary>
/// The engine without its learners, for a front end that has nuisance models of its own. Blocks of subjects go in
/// once, each with its cross-fitted ρ and λₘ as steps in time, and G and h or a fitted model come out.
/// One thread uses it at a time.
/// </summary>
public sealed class EquationAccumulator : IDisposable
{
    /// <summary>How each of <see cref="RowTally.Notices"/> begins.</summary>
    private const string DroppedRows = "Dropped ";

    private readonly double[] stepEnds;
    private readonly WorkingModels nuisance;
    private readonly FitRun run;
    private readonly Estimator estimator;
    private readonly StreamEquations equations;
    private readonly NumbersAtRisk atRisk;
    private readonly TotalsCounter counter;
    private long competingEvents;
    private bool finished;

    /// <summary>Places the knots, and fixes the basis of <see cref="GetEquations"/>.</summary>
    /// <param name="pilot">
    /// Subjects like those to come, with every level and the whole range of any dose.
    /// They place the knots, and are not summed.
    /// </param>
    /// <param name="times">The ends of the steps, ascending and above 0. The last is at or after every exit.</param>
    /// <param name="options">
    /// As for a fit. For <see cref="GetEquations"/> with ridge, give one <see cref="FitOptions.Df"/>.
    /// </param>
    /// <exception cref="InputException">The pilot, the times or the options cannot be used.</exception>
    public EquationAccumulator(Table pilot, IReadOnlyList<double> times, FitOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(pilot);
        ArgumentNullException.ThrowIfNull(times);
        options ??= new();
        Limits.Check(options);
        Limits.Require(
            options.Id is null && options.Cluster is null,
            "A stream sees each block once, and --id and --cluster need several passes. Fit a table instead."
        );
        Limits.Require(
            options.Rounded is null or TimeRounding.No,
            "A stream takes times as recorded, and --rounded needs several passes. Fit a table instead."
        );
        Limits.Require(
            options.Scale != EffectScale.Ratio && options.Doses is null,
            "A stream sees each block once, and --scale ratio and --doses need several passes. Fit a table instead."
        );
        Limits.Require(
            options.Population is null && options.At.Count == 0,
            "A stream sees each block once, and --population and --at need several passes. Fit a table instead."
        );
        stepEnds = [.. times];
        RequireAscending(stepEnds);

        run = new(options, default);
        var scanned = FirstPass.AsRecorded(pilot, options, run.Workers);
        Pilot = scanned.Profile;
        Estimator.RequireRoom(Pilot, options);

        // The built-in learners see only the pilot, to place knots and to describe the overlap.
        nuisance = WorkingModels.Train(scanned, run, FitMethod.Ridge) with
        {
            Learner = ModelSummary.SuppliedNuisance,
            DirectForCensoring = false,
        };
        var scores = new ModifierScores(nuisance.MainEffects, Pilot.Modifiers);
        estimator = Estimator.For(Pilot, nuisance, scores, run, isPilot: true);
        equations = new(
            Pilot,
            run,
            [.. estimator.BasesToSum.SelectMany(SumRequest.All)],
            estimator.Weighting,
            stepEnds
        );
        atRisk = new(Pilot, scores.Treatment);
        counter = new(covariates: 0, options.Dose);
    }

    /// <summary>
    /// The number of basis functions, q, in the equations. It follows from the pilot, and never changes.
    /// </summary>
    public int Size => Basis.Size;

    private CohortProfile Pilot { get; }

    private EffectBasis Basis =>
        estimator.Bases is [var only]
            ? only
            : throw new InputException("Ridge has a basis for each df. Give one --df to get equations.");

    /// <summary>Sums a block. After an error in its values, nothing of it has been summed.</summary>
    /// <param name="subjects">With the pilot's columns.</param>
    /// <param name="propensities">
    /// For each subject in turn, ρ in each step: the chance of treatment, or the mean dose, among those at risk.
    /// </param>
    /// <param name="hazards">λₘ, in the same order.</param>
    /// <exception cref="InputException">A subject or a value cannot be used.</exception>
    public void Add(Table subjects, ReadOnlySpan<double> propensities, ReadOnlySpan<double> hazards)
    {
        ArgumentNullException.ThrowIfNull(subjects);
        Limits.Require(!finished, "The stream has been fitted or disposed. Start another for more subjects.");
        var (batch, competing) = StreamBlock.Read(subjects, Pilot, run.Options);
        double[] scaled = Array.ConvertAll(propensities.ToArray(), mean => (mean - Pilot.Doses.Low) / Pilot.DoseRange);
        double[] rates = hazards.ToArray();
        RequireUsable(batch, scaled, rates);

        counter.Add(batch);
        competingEvents += competing;
        atRisk.Add(batch);
        equations.Add(batch, scaled, rates);
    }

    /// <summary>
    /// G, row by row, and h for the subjects so far. The effect τ = βᵀb solves G β = h, with any penalty.
    /// </summary>
    public (double[] Gram, double[] Score) GetEquations()
    {
        var sums = equations.Sum("", [new(Basis, Measure.Gram), new(Basis, Measure.Score)], estimator.Weighting);
        double range = Pilot.DoseRange;
        double[] gram = Array.ConvertAll(sums.Gram(Basis).ToArray(), value => value * range * range);
        double[] score = Array.ConvertAll(sums.Score(Basis), value => value * range);
        return (gram, score);
    }

    /// <summary>The basis b for each row in turn, at the time in its time column.</summary>
    /// <exception cref="InputException">A modifier is missing, or has a level that the pilot lacked.</exception>
    public double[] EvaluateBasis(Table points)
    {
        ArgumentNullException.ThrowIfNull(points);
        points = ValueLabels.ForModel(points, Pilot.Covariates, Pilot.Reading);
        var reader = new PatientReader(points, Pilot.Covariates, Pilot.Reading, Pilot.TimeName);
        var values = new List<double>();
        foreach (var block in points.Read(reader.Columns))
        {
            values.AddRange(Basis.Features(reader.Encode(block, block.Columns), atExit: true).ToArray());
        }

        return [.. values];
    }

    /// <summary>The model for the subjects so far. It ends the stream.</summary>
    /// <remarks>
    /// The adaptive method sizes its basis for their events, so the model's coefficients need not number
    /// <see cref="Size"/>.
    /// </remarks>
    /// <exception cref="InputException">They lack an arm, or events.</exception>
    public EffectModel Fit()
    {
        var totals = counter.Totals;
        var doses = totals.Extents[SubjectBlock.Treatment];
        Limits.Require(
            !finished && totals.EventCount > 0 && doses.Low < doses.High,
            "A stream is fitted once, after blocks with events and with both arms have been added."
        );
        finished = true;

        var profile = StreamedProfile(totals);
        var estimate = estimator.Estimate(equations, profile);
        var passes = new PassReport(equations.Backend, default, atRisk, equations.NeedsResiduals)
        {
            MaySample = new Summation(profile, nuisance.Models, run).MaySample,
        };
        var effect = new EffectFit(estimate, estimate.Uncertainty(), Hazards: null, passes);
        return ModelAssembly.Assemble(
            "stream",
            profile,
            nuisance,
            run,
            effect,
            new Overlap(Pilot, nuisance, run.Options),
            PopulationFindings.None,
            adjustment: null
        );
    }

    /// <summary>Frees any device's memory.</summary>
    public void Dispose()
    {
        finished = true;
        equations.Dispose();
    }

    private static void RequireAscending(double[] times)
    {
        bool ascending = times.Length > 0 && times[^1] <= Limits.Magnitude;
        for (int k = 0; k < times.Length; k++)
        {
            ascending &= times[k] > (k == 0 ? 0 : times[k - 1]);
        }

        Limits.Require(ascending, "The steps' times must be above 0, and ascend.");
    }

    /// <summary>
    /// The stream's own counts. The sample and the extents of time stay the pilot's, since the knots and the bins were
    /// placed on them. A stream drops no rows.
    /// </summary>
    private CohortProfile StreamedProfile(CohortTotals totals)
    {
        Extent[] extents = [.. Pilot.Totals.Extents];
        extents[SubjectBlock.Weight] = totals.Extents[SubjectBlock.Weight];
        return Pilot with
        {
            Totals = totals with { Extents = extents },
            CompetingEvents = competingEvents,
            RowsLeftOut = 0,
            Notices = [.. Pilot.Notices.Where(notice => !notice.StartsWith(DroppedRows, StringComparison.Ordinal))],
        };
    }

    private void RequireUsable(Subjects batch, double[] propensities, double[] hazards)
    {
        long needed = (long)batch.Count * stepEnds.Length;
        Limits.Require(
            propensities.Length == needed && hazards.Length == needed,
            $"A block of {batch.Count} subjects and {stepEnds.Length} steps needs {needed} propensities "
                + "and as many hazards."
        );
        Limits.Require(
            Array.TrueForAll(propensities, value => value is >= 0 and <= 1)
                && Array.TrueForAll(hazards, value => value is >= 0 and <= Limits.Magnitude),
            "A propensity must lie within the treatment's range, and a hazard must be finite and not negative. "
                + "Bound the values."
        );
        Limits.Require(
            batch.Exits.IsEmpty || batch.Exits.ToArray().Max() <= stepEnds[^1],
            "A subject leaves after the last step. Give later times, or --horizon."
        );
    }
}
