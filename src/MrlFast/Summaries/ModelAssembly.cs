using System.Reflection;
using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Estimators;
using MrlFast.Findings;

namespace MrlFast.Summaries;

/// <summary>Puts an estimate on the data's scale, and gathers all that a model says about itself.</summary>
internal static class ModelAssembly
{
    public static string Version { get; } =
        typeof(ModelAssembly)
            .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
            .InformationalVersion.Split('+')[0];

    public static EffectModel Assemble(
        string dataName,
        EstimatingEquations equations,
        EffectEstimate estimate,
        Uncertainty uncertainty,
        params string[] warnings
    )
    {
        var (profile, run, options) = (equations.Profile, equations.Run, equations.Run.Options);
        double doseRange = profile.Doses.High - profile.Doses.Low;
        var surface = PerUnit(
            estimate,
            uncertainty.Covariance,
            doseRange,
            options.Start ?? (options.Entry is null ? 0 : profile.FirstEntry)
        );
        var support = equations.AtRisk!.ToMap();
        var overlap = new OverlapCheck(equations);
        var summary = new ModelSummary
        {
            Version = Version,
            Command = CommandText.Of(dataName, options),
            Method = options.Method,
            Nuisance = equations.Nuisance.Learner,
            Backend = equations.Backend!.Name,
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
            CompetingEvents = profile.Tally.CompetingEvents,
            RowsLeftOut = profile.Tally.LeftOut,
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
            Notices = [.. profile.Notices, .. Ties.Notice(profile) is { } notice ? [notice] : Array.Empty<string>()],
            Warnings = [.. overlap.Warnings, .. warnings],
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
                    Subjects = profile.Totals.Subjects[arm],
                    Events = profile.Totals.Events[arm],
                    PersonTime = profile.Totals.PersonTime[arm],
                }),
        ];
}
