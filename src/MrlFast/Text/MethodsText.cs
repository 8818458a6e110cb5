namespace MrlFast.Text;

/// <summary>A paragraph for a paper's methods that says what this fit did, and the works that it cites.</summary>
internal sealed class MethodsText
{
    private const string Learner =
        "Hou J, Qi Y, Xu R. Martingale R-learner: estimating time-varying heterogeneous treatment effects for "
        + "time-to-event outcomes.";

    private const string Ratio =
        "Gao Z, Hastie T. Estimating heterogeneous treatment effects for general responses. arXiv:2103.04277.";

    private const string Hare = "Kooperberg C, Stone CJ, Truong YK. Hazard regression. J Am Stat Assoc 1995;90:78-94.";

    private const string DoublyRobust =
        "Ozenne BMH, Scheike TH, Stærk L, Gerds TA. On the estimation of average treatment effects with right-censored "
        + "time to event outcome and competing risks. Biom J 2020;62:751-763.";

    private const string Rate =
        "Yadlowsky S, Fleming S, Shah N, Brunskill E, Wager S. Evaluating treatment prioritization rules via "
        + "rank-weighted average treatment effects. arXiv:2111.07966.";

    private const string EValue =
        "VanderWeele TJ, Ding P. Sensitivity analysis in observational research: introducing the E-value. "
        + "Ann Intern Med 2017;167:268-274.";

    private readonly ModelSummary summary;
    private readonly List<string> references = [];

    /// <param name="summary">The fit's.</param>
    /// <param name="count">Writes a number of subjects, and may hide a small one.</param>
    public MethodsText(ModelSummary summary, Func<long, string> count)
    {
        this.summary = summary;
        Paragraph = string.Join(' ', [.. Design(count), .. Model(), .. OfPopulation(count), .. Closing()]);
    }

    /// <summary>It cites by number, in square brackets.</summary>
    public string Paragraph { get; }

    /// <summary>In the order of their numbers, from 1.</summary>
    public IReadOnlyList<string> References => references;

    private static string Names(IEnumerable<Covariate> covariates)
    {
        string[] names = [.. covariates.Select(covariate => covariate.Column).Distinct()];
        return names.Length > 1 ? $"{string.Join(", ", names[..^1])} and {names[^1]}" : string.Concat(names);
    }

    private string Cite(string work)
    {
        references.Add(work);
        return Invariant($"[{references.Count}]");
    }

    private IEnumerable<string> Design(Func<long, string> count)
    {
        string adjusted =
            summary.Covariates.Count > 0 ? $"adjusting for {Names(summary.Covariates)}" : "without covariates";
        yield return $"We estimated the effect of {summary.Treatment} on {PopulationText.EventName(summary)} in "
            + $"{count(summary.Subjects)} subjects, of whom {count(summary.Events)} had the event, {adjusted}.";
        foreach (string assumption in MissingText.Assumption(summary))
        {
            yield return assumption;
        }

        if (summary.IsCauseSpecific)
        {
            yield return "Competing events ended follow-up, and hazards are cause-specific.";
        }
    }

    private IEnumerable<string> Model()
    {
        var modifiers = summary.Covariates.Where(covariate => covariate.IsModifier);
        string varies = modifiers.Any()
            ? $"The effect could vary with {Names(modifiers)}."
            : "The effect had no modifiers.";
        string penalty =
            summary.Method == FitMethod.Ridge
                ? "natural splines and their pairwise products under a ridge penalty"
                : "smooth main effects and interactions, averaged over how far each is shrunk";
        yield return $"We used the martingale R-learner {Cite(Learner)}, with {penalty}. {varies}";
        yield return summary.Scale?.Used switch
        {
            EffectScale.Ratio => $"It was modelled as a hazard ratio {Cite(Ratio)}.",
            EffectScale.Auto => $"It was modelled both as a hazard difference and as a hazard ratio {Cite(Ratio)}, and "
                + Invariant(
                    $"the two fits were weighed by the data ({100 * summary.Scale.RatioWeight:F0}% on the ratio)."
                ),
            _ => "It was modelled as a hazard difference.",
        };

        string learners = summary.Nuisance switch
        {
            "trees" when Sentences.HasPenalisedLearner(summary) =>
                "penalised additive regressions, with a search for pairs of covariates and for cut-offs on scores",
            "trees" => $"additive models and hazard regression {Cite(Hare)}, with a search for interactions",
            "splines" or "direct" => $"additive models and hazard regression {Cite(Hare)}",
            "boosting" => $"additive models and hazard regression {Cite(Hare)}, corrected by boosted trees",
            _ => $"the learner {CellText.Quote(summary.Nuisance)}",
        };
        yield return summary.Nuisance == ModelSummary.SuppliedNuisance
            ? "The propensity and the hazard were supplied."
            : $"The propensity and the hazard were {Sentences.CrossFitting(summary)}, by {learners}.";
    }

    private IEnumerable<string> OfPopulation(Func<long, string> count)
    {
        if (summary.Population is not { } population)
        {
            yield break;
        }

        string risks = summary.IsCauseSpecific ? "Cumulative incidences" : "Risks";
        yield return $"{risks} with and without treatment, among {PopulationText.Whom(summary, count)}, came from a "
            + $"doubly robust one-step estimator {Cite(DoublyRobust)}, with a proportional-hazards model of censoring.";
        foreach (string sentence in PopulationText.LeftOut(population))
        {
            yield return sentence;
        }

        yield return "Their intervals and simultaneous bands came from the influence function.";
        if (summary.Targeting is not null)
        {
            yield return $"We judged the predicted benefit at {TimeText.Of(summary, population.Time)} out of fold, by "
                + $"its calibration in fifths and by the rank-weighted average treatment effect {Cite(Rate)}.";
        }

        if (population.EValue is not null)
        {
            yield return $"Sensitivity to unmeasured confounding is given as an E-value {Cite(EValue)}.";
        }
    }

    private IEnumerable<string> Closing()
    {
        if (summary.Clusters is { } clusters)
        {
            yield return $"Intervals allow for dependence within {CellText.Count(clusters, "cluster")}.";
        }

        if (summary is not { Level: Limits.UsualLevel, BandLevel: Limits.UsualLevel })
        {
            yield return $"Intervals are at the {Wording.Level(summary.Level)} level, and simultaneous bands at "
                + $"{Wording.Level(summary.BandLevel)}.";
        }

        yield return Invariant($"The analysis used MrlFast {summary.Version}, with seed {summary.Seed}.");
    }
}
