using MrlFast.Cohorts;
using MrlFast.Cohorts.Values;
using MrlFast.Learners.Hazards;
using MrlFast.Platform;

namespace MrlFast;

/// <summary>
/// The effect as the difference of two fitted hazards, for comparison. These learners use hazard regression on the
/// training sample, vary with every covariate, give no intervals, and pass any error in the hazards on to the effect.
/// </summary>
public sealed class PlugInModel
{
    /// <summary>An exploding hazard saturates here, so that the difference and its square stay numbers.</summary>
    private const double LargestLogHazard = 300;

    private readonly HazardModel control;
    private readonly HazardModel treated;
    private readonly Covariate[] covariates;
    private readonly string timeName;
    private readonly ValueReading reading;

    private PlugInModel(CohortProfile profile, HazardModel control, HazardModel treated)
    {
        this.control = control;
        this.treated = treated;
        covariates = Array.ConvertAll(profile.Covariates, covariate => covariate with { IsModifier = true });
        timeName = profile.TimeName;
        reading = profile.Reading;
    }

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
        patients = ValueLabels.ForModel(patients, covariates, reading);
        var reader = new PatientReader(patients, covariates, reading, timeName);
        var blocks = patients.Read(reader.Columns);
        return blocks.SelectMany(block => HazardDifferences(reader.Encode(block, block.Columns)));
    }

    private static double Hazard(double logHazard) => Math.Exp(Math.Min(logHazard, LargestLogHazard));

    private static PlugInModel Fit(Table cohort, FitOptions options, bool separate, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(cohort);
        Limits.Check(options);
        Limits.Require(!options.Dose, "The S- and T-learners compare two arms. Leave out --dose.");
        var workers = new FitRun(options, cancellation).Workers;
        var profile = FirstPass.Run(cohort, options, workers).Profile;
        var sample = profile.Sample.Draw(options.NuisanceSample);
        HazardModel Regress(Subjects subjects) =>
            HazardRegression.Fit(subjects, profile.Covariates, withTreatment: !separate, cancellation);

        Subjects Arm(int arm) => sample.Where(i => sample.Treatments[i] == arm);
        Subjects[] groups = separate ? [Arm(0), Arm(1)] : [sample];
        var models = workers.Map(groups.Length, group => Regress(groups[group]));
        return new(profile, control: models[0], treated: models[^1]);
    }

    private IEnumerable<double> HazardDifferences(Matrix subjects)
    {
        var treatedLogs = treated.LogHazardsAtExit(subjects, 1);
        var controlLogs = control.LogHazardsAtExit(subjects, 0);
        return treatedLogs.Zip(controlLogs, (treatedLog, controlLog) => Hazard(treatedLog) - Hazard(controlLog));
    }
}
