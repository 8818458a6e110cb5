using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Equations.Linearised;
using MrlFast.Estimators.Adaptive;
using MrlFast.Learners.Additive;
using MrlFast.Nuisance;
using MrlFast.Platform;
using MrlFast.Shrinkage;

namespace MrlFast.Estimators.Ratios;

/// <summary>One kind of event's hazard, exp(η + Dθ).</summary>
/// <param name="Control">η.</param>
/// <param name="Ratio">θ.</param>
internal sealed record LogHazardFits(LogFit Control, LogFit Ratio);

/// <summary>All that gives both arms' hazards, beside the fitted difference.</summary>
/// <param name="Plan">What was asked for.</param>
/// <param name="Event">The event's hazard.</param>
/// <param name="Competing">That of all competing events together, if the sample has any.</param>
/// <param name="Propensity">The log odds of treatment at entry.</param>
/// <param name="RatioWeight">The share of the ratio's fit in the effect.</param>
/// <param name="RatioSums">For the tests of θ. Null on the difference scale.</param>
/// <param name="OutOfFold">Gives the fits by which targeting is judged.</param>
internal sealed record HazardEstimate(
    ScalePlan Plan,
    LogHazardFits Event,
    LogHazardFits? Competing,
    AdditivePredictor Propensity,
    double RatioWeight,
    Uncertainty? RatioSums,
    OutOfFoldFits OutOfFold
)
{
    /// <summary>
    /// If the scales were weighed: the root mean square error that the difference's fit expects of itself.
    /// </summary>
    public double DifferenceNoise { get; init; }
}

/// <summary>
/// Fits the log hazard ratio to the whole cohort, and the control's hazard and any competing one to the sample.
/// Then it weighs the ratio against the difference.
/// </summary>
/// <param name="profile">The cohort.</param>
/// <param name="nuisance">Its nuisance functions.</param>
/// <param name="run">The options and the threads.</param>
/// <param name="plan">What is asked for.</param>
/// <param name="cohort">Gives the sums over all subjects.</param>
internal sealed class HazardEstimator(
    CohortProfile profile,
    WorkingModels nuisance,
    FitRun run,
    ScalePlan plan,
    ILinearisedSource cohort
)
{
    /// <summary>The subjects from whom the spread of a dose is estimated.</summary>
    private const int DoseSubjects = 2000;

    /// <summary>A step on the sample saves a pass over a cohort that is this many times its size.</summary>
    private const int LargeCohort = 2;

    private readonly Summation summation = new(profile, nuisance.Models, run);
    private readonly Lazy<double?> doseDispersion = new(() => DoseDispersion(profile, nuisance));

    /// <param name="difference">The adaptive fit on the difference scale.</param>
    /// <param name="weighting">Its weight w.</param>
    public HazardEstimate Estimate(AdaptiveSolution difference, Weighting weighting)
    {
        var fits = new OutcomeFits(profile, summation, run, size => profile.Sample.Draw(size));
        var problem = RatioProblem(fits, difference.Chosen.Basis.Scores);
        var rough = fits.RoughFitOf(problem);
        var competing = CompetingHazards();
        var propensity = nuisance.MainEffects.Treatment.Value.Within([
            .. Enumerable.Range(0, profile.Covariates.Length),
        ]);
        var ofDifference = new OutOfFoldFits(difference, IsRatio: false, current => new DifferenceLinearisation(
            weighting,
            current
        ));
        if (plan.Scale == EffectScale.Difference)
        {
            // Here θ only frees η of the treatment, and the rough one serves.
            LogHazardFits level = new(fits.ControlHazard(rough.Function), rough);
            return new(plan, level, competing, propensity, RatioWeight: 0, RatioSums: null, ofDifference);
        }

        int budget = run.Options.MaxCoefficients;
        var scoring = new ScoringFit(problem, rough.Function, profile.Totals.EventCount, budget, profile, run);
        var solution = scoring.ConvergeSampled(cohort, AdaptiveConstants.Sampling.Rows);
        if (solution is null && profile.Totals.Count > LargeCohort * fits.Sample.Sample.Count)
        {
            scoring.Step(fits.Sample);
        }

        solution ??= scoring.Converge(cohort);
        var sums = solution.Assess(counts: []);
        var ratio = new LogFit(scoring.Current, sums.Covariance) { Solution = solution };
        var hazards = new LogHazardFits(fits.ControlHazard(ratio.Function), ratio);
        var ofRatio = new OutOfFoldFits(solution, IsRatio: true, problem.LineariseAt);
        if (plan.Scale == EffectScale.Ratio)
        {
            return new(plan, hazards, competing, propensity, RatioWeight: 1, sums, ofRatio);
        }

        var stacking = new ScaleStacking(profile, nuisance, difference, weighting, hazards);
        double weight = stacking.Weigh(cohort, fits.EventCount);
        double gap = Math.Abs(plan.Compared.Treated - plan.Compared.Control);
        return new(
            plan,
            hazards,
            competing,
            propensity,
            weight,
            sums,
            stacking.LogPriorOdds() > 0 ? ofRatio : ofDifference
        )
        {
            DifferenceNoise = gap * difference.TypicalDeviation(),
        };
    }

    /// <summary>Σ (D − ρ)² / Σ ρ (1 − ρ) at entry, or null for two arms.</summary>
    private static double? DoseDispersion(CohortProfile profile, WorkingModels nuisance)
    {
        if (!profile.Doses.ManyValues)
        {
            return null;
        }

        var sample = profile.Sample.Uniform(DoseSubjects);
        double[] means = nuisance.PropensitiesAtEntry(sample, profile.Sample.Hash);
        double squares = 0;
        double greatest = 0;
        for (int i = 0; i < sample.Count; i++)
        {
            squares += sample.Weights[i] * Math.Pow(sample.Treatments[i] - means[i], 2);
            greatest += sample.Weights[i] * means[i] * (1 - means[i]);
        }

        return greatest > 0 ? squares / greatest : 0;
    }

    /// <summary>
    /// A ratio follows the logarithm of a patient's risk, if anything, where a difference follows it.
    /// </summary>
    private LogLinearProblem RatioProblem(OutcomeFits fits, Score[] differenceIndices) =>
        fits.RatioProblem(
            Estimator.Variables(profile, run.Options),
            profile.Totals.EventCount,
            current => new RatioLinearisation(current, doseDispersion.Value),
            Array.ConvertAll(differenceIndices, index => index with { Exponentiated = false })
        );

    /// <summary>
    /// The nuisance model knows only the event's λₘ, so a rough fit stands for the competing events'.
    /// </summary>
    private LogHazardFits? CompetingHazards()
    {
        if (profile.CompetingEvents == 0 || !CompetingSample(run.Options.NuisanceSample).Events.Contains(1))
        {
            return null;
        }

        var fits = new OutcomeFits(profile, summation, run, CompetingSample);
        var marginal = fits.RoughMarginal();
        Linearisation LineariseAt(Expansion current) => new RatioLinearisation(current, doseDispersion.Value, marginal);
        var ratio = fits.FitToSample(fits.RatioProblem(fits.AllVariables(), fits.EventCount, LineariseAt, indices: []));
        return new(fits.ControlHazard(ratio.Function), ratio);
    }

    /// <summary>A sample whose events are the competing ones.</summary>
    private Subjects CompetingSample(int size)
    {
        var sample = profile.Sample.Draw(size);
        for (int i = 0; i < sample.Count; i++)
        {
            sample.Events[i] = sample.Endings[i] == Ending.Competing ? 1 : 0;
        }

        return sample;
    }
}
