using System.Reflection;
using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Equations;
using MrlFast.Estimators;
using MrlFast.Findings;
using MrlFast.Text;

namespace MrlFast;

/// <summary>Puts an estimate on the data's scale, and gathers all that a model says about itself.</summary>
internal static class ModelAssembly
{
    private const string DirectRoute =
        "Censoring differs between the arms, so the nuisance functions take the direct route.";
    private const string UnequalWeights =
        "A stream's intervals and tests take its weights to be settled at entry. "
        + "If they depend on the outcome, as in a case-cohort study, the intervals are too narrow: "
        + "fit a table instead.";

    public static string Version { get; } =
        typeof(ModelAssembly)
            .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
            .InformationalVersion.Split('+')[0];

    public static EffectModel Assemble(
        string dataName,
        FitContext context,
        PassReport passes,
        EffectEstimate estimate,
        Uncertainty uncertainty
    )
    {
        var (profile, run, options) = (context.Profile, context.Run, context.Run.Options);
        double doseRange = profile.DoseRange;
        var surface = PerUnit(
            estimate,
            uncertainty.Covariance,
            doseRange,
            options.Start ?? (options.Entry is null ? 0 : profile.FirstEntry)
        );
        var support = passes.AtRisk.ToMap();
        var overlap = new OverlapCheck(context, passes);
        var summary = new ModelSummary
        {
            Version = Version,
            Command = CommandText.Of(dataName, options),
            Method = options.Method,
            Nuisance = context.Nuisance.Learner,
            Backend = passes.Backend.Name,
            Solver = run.Solver.Name,
            Seed = options.Seed,
            Folds = options.Folds,
            Time = profile.TimeName,
            Event = profile.EventName,
            Treatment = profile.TreatmentName,
            IsDose = options.Dose,
            IsCauseSpecific = options.Competing.Count > 0,
            Start = surface.Start,
            Subjects = profile.Totals.Count,
            Events = profile.Totals.EventCount,
            CompetingEvents = profile.CompetingEvents,
            RowsLeftOut = profile.RowsLeftOut,
            Arms = Arms(profile, options.Dose),
            Covariates = profile.Covariates,
            Choice = estimate.Choice,
            AverageEffects = AverageEffect.Of(
                surface,
                estimate,
                uncertainty,
                doseRange,
                overlap.Summary,
                options.Competing.Count > 0
            ),
            Tests = new ScoreTests(profile, estimate.Basis, uncertainty, options.Method).Run(run.Workers),
            Ranking = ModifierRanking.Of(profile, surface, run.Workers),
            Overlap = overlap.Summary,
            Notices =
            [
                .. profile.Notices,
                .. context.Nuisance.DirectForCensoring ? [DirectRoute] : Array.Empty<string>(),
                .. Ties.Notice(profile) is { } notice ? [notice] : Array.Empty<string>(),
            ],
            Warnings =
            [
                .. overlap.Warnings,
                .. profile.Totals.WeightsDiffer && !passes.UsedResiduals ? [UnequalWeights] : Array.Empty<string>(),
            ],
        };
        return new(
            summary with
            {
                TypicalEffects = TypicalSubjects.Effects(summary, surface, support, profile.EventTimes),
            },
            surface,
            support,
            CohortCoding.Of(options)
        )
        {
            Timings = run.Timings,
        };
    }

    private static EffectSurface PerUnit(EffectEstimate estimate, Matrix covariance, double doseRange, double start)
    {
        bool finite = Array.TrueForAll(estimate.Coefficients, double.IsFinite);
        for (int i = 0; i < covariance.Rows; i++)
        {
            foreach (ref double value in covariance.Row(i))
            {
                finite &= double.IsFinite(value /= doseRange * doseRange);
            }
        }

        Limits.Require(
            finite,
            "The fit's sums overflowed. Rescale the time, the weights or the dose, or look for extreme values in them."
        );
        return new(
            estimate.Basis,
            Array.ConvertAll(estimate.Coefficients, value => value / doseRange),
            covariance,
            start
        );
    }

    private static ArmSummary[] Arms(CohortProfile profile, bool dose) =>
        [
            .. Enumerable
                .Range(0, dose ? 1 : 2)
                .Select(arm => new ArmSummary
                {
                    Label = dose
                        ? $"{Wording.Number(profile.Doses.Low)} to {Wording.Number(profile.Doses.High)}"
                        : profile.ArmLabels[arm],
                    Subjects = (long)profile.Totals.Arms[arm].Subjects,
                    Events = (long)profile.Totals.Arms[arm].Events,
                    PersonTime = profile.Totals.Arms[arm].PersonTime,
                }),
        ];
}
