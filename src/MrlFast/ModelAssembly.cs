using System.Reflection;
using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Effects.Risks;
using MrlFast.Estimators.Ratios;
using MrlFast.Findings;
using MrlFast.Nuisance;
using MrlFast.Platform;
using MrlFast.Populations;
using MrlFast.Text;

namespace MrlFast;

/// <summary>Gathers an estimate, its findings and their wording into a model.</summary>
internal static class ModelAssembly
{
    public static string Version { get; } = ReadVersion();

    public static EffectModel Assemble(
        string dataName,
        CohortProfile profile,
        WorkingModels nuisance,
        FitRun run,
        EffectFit effect,
        Overlap atEntry,
        PopulationFindings population,
        AdjustmentCheck? adjustment
    )
    {
        var (estimate, uncertainty, hazards, passes) = effect;
        var options = run.Options;
        var workers = run.Workers;

        var overlap = new OverlapCheck(profile, atEntry, options, passes);
        var summary = DescribeFit(dataName, profile, nuisance.Learner, run, passes, overlap.Start) with
        {
            DegreesOfFreedom = double.IsFinite(uncertainty.DegreesOfFreedom) ? uncertainty.DegreesOfFreedom : null,
        };
        var surface = UnitEffect.Of(
            estimate.Basis,
            estimate.Coefficients,
            uncertainty.Covariance,
            profile.DoseRange,
            summary.Start,
            passes.MaySample ? estimate.Solution?.Gram : null
        );
        var pair = hazards is null ? null : PairAssembly.Of(hazards, surface, profile, passes.MaySample);
        var fitted = new FittedEffect(summary, surface, passes.AtRisk.ToMap(summary.Start), pair);
        var averages = AverageEffect.Of(
            surface,
            estimate,
            uncertainty,
            profile.DoseRange,
            overlap.End,
            summary.IsCauseSpecific,
            new(options.Level)
        );
        var tests = new ScoreTests(profile, estimate.Basis, uncertainty, options.Method).Run(workers);
        var ranking = ModifierRanking.Of(profile, fitted, workers);

        var notices = Remarks
            .Notices(profile, nuisance, run, overlap)
            .Concat(Remarks.OfRisks(profile, options, hazards))
            .Concat(population.Notices)
            .Concat(passes.DeviceFailures.Distinct().Select(message => new AbandonedDevice(message)));
        Remark[] warnings =
        [
            .. Remarks.Warnings(profile, passes, overlap),
            .. Remarks.OfDesign(profile, adjustment, uncertainty),
            .. population.Warnings,
        ];

        summary = summary with
        {
            Choice = estimate.Choice,
            Scale = hazards is null ? null : Describe(hazards, options),
            AverageEffects = fitted.LeadingPair is { } leading
                ? PairAverage.Moved(averages, leading, profile.Sample)
                : averages,
            Tests = WithRatioTests(tests, hazards, profile, workers),
            Ranking = ranking,
            Overlap = overlap.Summary,
            Population = population.Summary,
            PopulationEffects = population.Effects,
            Subgroups = population.Subgroups,
            Targeting = population.Targeting,
            Adjustment = adjustment,
            Notices = [.. profile.Notices, .. notices.Select(RemarkText.Of)],
            Warnings = [.. profile.Warnings, .. warnings.Select(RemarkText.Of)],
        };

        // The typical subjects come last, since they follow the ranking.
        double[] times = TypicalSubjects.TimesFor(summary, profile.EventTimes);
        fitted = ModelLevel.WithIntervals(fitted with { Summary = summary }, population.Errors, times);
        return new(fitted, CohortCoding.Of(options, profile.Reading))
        {
            Errors = population.Errors,
            Timings = run.Timings,
        };
    }

    private static ScaleSummary Describe(HazardEstimate hazards, FitOptions options) =>
        new()
        {
            Used = hazards.Plan.Scale,
            RatioWeight = hazards.RatioWeight,
            Doses = options.Doses?.ToArray(),
        };

    /// <summary>No effect is one hypothesis on both scales, so it keeps the one test.</summary>
    private static EffectTests WithRatioTests(
        EffectTests tests,
        HazardEstimate? hazards,
        CohortProfile profile,
        Workers workers
    )
    {
        if (hazards?.RatioSums is not { } sums)
        {
            return tests;
        }

        var basis = hazards.Event.Ratio.Function.Basis;
        var ofRatio = new ScoreTests(profile, basis, sums, FitMethod.Adaptive).Run(workers);
        return tests with
        {
            NoRatioChangeOverTime = ofRatio.NoChangeOverTime,
            NoRatioHeterogeneity = ofRatio.NoHeterogeneity,
        };
    }

    /// <summary>The part of a summary that does not depend on the estimate: how the fit ran, and on whom.</summary>
    private static ModelSummary DescribeFit(
        string dataName,
        CohortProfile profile,
        string learner,
        FitRun run,
        PassReport passes,
        double start
    )
    {
        var options = run.Options;
        return new()
        {
            Version = Version,
            Command = CommandText.Of(dataName, options),
            Method = options.Method,
            Nuisance = learner,
            Backend = passes.Backend.Name,
            Solver = run.Solver.Name,
            Seed = options.Seed,
            Folds = options.Folds,
            Level = options.Level,
            BandLevel = options.Level,
            Time = profile.TimeName,
            Unit = profile.Unit,
            TimeKind = profile.TimeKind,
            Origin = profile.Reading.Origin,
            Event = profile.EventName,
            Treatment = profile.TreatmentName,
            IsDose = options.Dose,
            IsCauseSpecific = options.Competing.Count > 0,
            Start = start,
            Subjects = profile.Totals.Count,
            Events = profile.Totals.EventCount,
            CompetingEvents = profile.CompetingEvents,
            Rows = profile.SubjectRows?.Rows,
            Clusters = profile.Clusters,
            RowsLeftOut = profile.RowsLeftOut,
            Arms = Arms(profile, options.Dose),
            Covariates = profile.Covariates,
        };
    }

    private static ArmSummary[] Arms(CohortProfile profile, bool dose)
    {
        var totals = profile.Totals.Arms;
        if (dose)
        {
            string range = $"{Wording.Number(profile.Doses.Low)} to {Wording.Number(profile.Doses.High)}";
            return [Arm(range, totals[0])];
        }

        return [Arm(profile.ArmLabels[0], totals[0]), Arm(profile.ArmLabels[1], totals[1])];
    }

    private static ArmSummary Arm(string label, Amounts totals) =>
        new()
        {
            Label = label,
            Subjects = (long)totals.Subjects,
            Events = (long)totals.Events,
            PersonTime = totals.PersonTime,
        };

    /// <summary>The package's version, without the commit that a build appends after a plus sign.</summary>
    private static string ReadVersion()
    {
        var attribute = typeof(ModelAssembly).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!;
        return attribute.InformationalVersion.Split('+')[0];
    }
}
