using MrlFast.Cohorts;
using MrlFast.Numerics;
using MrlFast.Regression.Hazards;

namespace MrlFast;

/// <summary>
/// The effect as the difference of two fitted hazards, for comparison. These learners use hazard regression on the
/// training sample, vary with every covariate, give no intervals, and pass any error in the hazards on to the effect.
/// </summary>
public sealed class PlugInModel
{
    private readonly HazardModel control,
        treated;
    private readonly Covariate[] covariates;
    private readonly string time;

    private PlugInModel(CohortProfile profile, HazardModel control, HazardModel treated) =>
        (this.control, this.treated, covariates, time) = (
            control,
            treated,
            Array.ConvertAll(profile.Covariates, c => c with { IsModifier = true }),
            profile.TimeName
        );

    /// <summary>The S-learner: one regression on the treatment and the covariates.</summary>
    /// <exception cref="InputException">The data or the options cannot be used.</exception>
    public static PlugInModel FitSLearner(
        Table cohort,
        FitOptions? options = null,
        CancellationToken cancellation = default
    ) => Fit(cohort, options ?? new(), separate: false, cancellation);

    /// <summary>The T-learner: one regression for each arm.</summary>
    /// <exception cref="InputException">The data or the options cannot be used.</exception>
    public static PlugInModel FitTLearner(
        Table cohort,
        FitOptions? options = null,
        CancellationToken cancellation = default
    ) => Fit(cohort, options ?? new(), separate: true, cancellation);

    /// <summary>The hazard difference for each row, at the time in its time column.</summary>
    /// <exception cref="InputException">A covariate is missing, or has a level that the fit did not see.</exception>
    public IEnumerable<double> Predict(Table patients)
    {
        ArgumentNullException.ThrowIfNull(patients);
        var reader = new PatientReader(patients, covariates, time);
        return patients
            .Read(reader.Columns)
            .Select(block => reader.Encode(block, block.Columns))
            .SelectMany(subjects =>
                treated
                    .LogHazardsAtExit(subjects, 1)
                    .Zip(control.LogHazardsAtExit(subjects, 0), (with, without) => Hazard(with) - Hazard(without))
            );
    }

    /// <summary>An exploding hazard saturates, so that the difference stays a number.</summary>
    private static double Hazard(double log) => Math.Exp(Math.Min(log, 300));

    private static PlugInModel Fit(Table cohort, FitOptions options, bool separate, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(cohort);
        Limits.Check(options);
        Limits.Require(!options.Dose, "The S- and T-learners compare two arms. Leave out --dose.");
        var workers = new FitRun(options, cancellation).Workers;
        var profile = FirstPass.Run(cohort, options, workers).Profile;
        var sample = profile.Sample.Draw(options.NuisanceSample, withoutFold: -1);
        var models = workers.Map(separate ? 2 : 1, arm =>
            HazardRegression.Fit(
                sample.Select([
                    .. Enumerable.Range(0, sample.Count).Where(i => !separate || sample.Treatments[i] == arm),
                ]),
                profile.Covariates,
                withTreatment: !separate,
                cancellation
            )
        );
        return new(profile, models[0], models[^1]);
    }
}
