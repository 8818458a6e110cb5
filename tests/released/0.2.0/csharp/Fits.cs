using MrlFast;
using MrlFast.IO;

namespace Caller;

/// <summary>New fits take the release's options, and land near the truth behind the made-up data.</summary>
internal static class Fits
{
    public static void Run()
    {
        Registry();
        WholeMonths();
        Visits();
    }

    /// <summary>In truth the risks at three years are 0.51 and 0.27.</summary>
    private static void Registry()
    {
        var options = new FitOptions
        {
            Time = "last_seen", Origin = "diagnosis", DateFormat = "dmy", Unit = TimeUnit.Years, Event = "status",
            Censored = ["alive", "moved"], Competing = ["relapsed"], Treatment = "drug", Cluster = "hospital",
            Exclude = ["patient", "years", "months", "follow_up", "died", "arm", "region", "wait", "weight"],
            Na = ["age=999"], Missing = MissingValues.Keep, Scale = EffectScale.Ratio, Population = Population.All,
            At = [1, 3], Level = 0.9, Nuisance = NuisanceLearner.Trees, Exact = true, NoSpool = true, Threads = 1,
        };
        That(options is { Origin: "diagnosis", DateFormat: "dmy", Unit: TimeUnit.Years, Censored: ["alive", _] });
        That(options is { Cluster: "hospital", Exclude: ["patient", ..], Na: ["age=999"], Scale: EffectScale.Ratio });
        That(options is { Population: Population.All, At: [1, 3], Level: 0.9, Exact: true, NoSpool: true });
        That(options is { Id: null, Doses: null, Rounded: null });

        Table cohort = TableFile.Open("data/registry.csv");
        EffectModel model = MartingaleRLearner.Fit(cohort, options);
        ModelSummary summary = model.Summary;
        That(summary is { Subjects: 1200, Clusters: 30, Level: 0.9, Scale.Used: EffectScale.Ratio });
        That(summary.Population is { Kind: Population.All, Time: 3 });
        PopulationEffect headline = summary.PopulationEffects.Single(effect => effect.Time == 3);
        That(Math.Abs(headline.RiskControl.Value - 0.51) < 0.1 && Math.Abs(headline.RiskTreated.Value - 0.27) < 0.1);
        That(headline.RiskDifference.Upper < 0);

        // The effect is large, so a model of it beats no effect, whose loss is 0.
        That(model.Loss(cohort: cohort, options: options, cancellation: CancellationToken.None) < 0);
    }

    /// <summary>Without the competing event, the risk difference at three years is in truth −0.26.</summary>
    private static void WholeMonths()
    {
        var options = new FitOptions
        {
            Time = "months", Unit = TimeUnit.Months, Rounded = TimeRounding.Up, Event = "died", Treatment = "drug",
            Covariates = ["age", "stage"], Na = ["age=999"], Missing = MissingValues.Drop,
            Scale = EffectScale.Difference, At = [36], Threads = 1,
        };
        ModelSummary summary = MartingaleRLearner.Fit(TableFile.Open("data/registry.csv"), options).Summary;
        That(summary is { Level: 0.95, Scale.Used: EffectScale.Difference });
        PopulationEffect headline = summary.PopulationEffects.Single(effect => effect.Time == 36);
        That(Math.Abs(headline.RiskDifference.Value + 0.26) < 0.12);
    }

    /// <summary>In truth two more units of the dose multiply the hazard by 0.49.</summary>
    private static void Visits()
    {
        var options = new FitOptions
        {
            Entry = "start", Time = "stop", Origin = "2015-01-01", DateFormat = "excel", Event = "died",
            Treatment = "dose", Dose = true, Doses = [1, 3], Id = "patient", Missing = MissingValues.Drop, Threads = 1,
        };
        EffectModel model = MartingaleRLearner.Fit(TableFile.Open("data/visits.csv"), options);
        That(model.Summary is { Subjects: 488, Rows: 815, Unit: TimeUnit.Days, Scale.Doses: [1, 3] });
        That(model.Predict(365, new Patient { ["age"] = 60, ["marker"] = 0 }).HazardRatio?.Value is > 0.2 and < 0.95);
    }
}
