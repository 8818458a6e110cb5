using MrlFast.Learners.Additive;
using MrlFast.Numerics;

namespace MrlFast.Learners.Interactions;

/// <summary>
/// Adds to both regressions what their main effects miss: pairs of covariates, cut-offs, and rules. The effect's bias
/// is about Σ ∫ w (ρ − ρ̂)(λₘ − λ̂ₘ) dt. If both miss the same interaction, that does not fall with the cohort's size,
/// while the standard error does. Nothing is added without strong evidence, so most small cohorts keep the main effects
/// alone.
/// </summary>
internal sealed class InteractionSearch
{
    private const int MostRounds = 10;
    private const int MostRules = 4;

    /// <summary>
    /// After so many rounds, the search goes on only while it finds terms that both regressions need.
    /// </summary>
    private const int RoundsForEither = 2;

    /// <summary>
    /// The log Bayes factor that a term needs, beyond the log of the number of its kind that were tried.
    /// </summary>
    private const double Evidence = 4;

    /// <summary>A regression needs a term if its own log Bayes factor is above this.</summary>
    private const double Needed = 1;

    /// <summary>A soft rule can mimic a pair, and costs more. So it must gain this many times as much.</summary>
    private const double RuleMargin = 1.25;

    // Each round tests the most promising few exactly.
    private const int TestedPairs = 6;
    private const int TestedCutOffs = 4;

    /// <summary>A spline takes up most of a cut-off, so the χ² that is left of a real one can be this small.</summary>
    private const double PromisingCutOff = 2;

    /// <summary>A variable's edges are worth about so many independent tests.</summary>
    private const int TestsPerCutOff = 20;

    private readonly BothRegressions fits;
    private readonly Workers workers;
    private readonly PairScan pairs;
    private readonly RuleVocabulary vocabulary;
    private readonly RuleSearch rules;
    private readonly double leastEvidence;

    public InteractionSearch(BothRegressions fits, AdditiveDesigns designs, Covariate[] covariates, Workers workers)
    {
        (this.fits, this.workers) = (fits, workers);
        pairs = new(designs.MainEffects);
        vocabulary = new(fits.Rows, covariates, designs);
        rules = new(fits, vocabulary, designs.MainEffects, workers);
        leastEvidence = Evidence + Math.Log(1 + pairs.Count + TestsPerCutOff * vocabulary.Numbers.Count);
    }

    /// <summary>
    /// Adds the terms. A rule that is still blurred then gets a second look, beside those that came after it.
    /// </summary>
    /// <param name="scan">Null if the sample is all there is.</param>
    /// <param name="hash">Thins the rows that it gives.</param>
    public void Run(CohortScan? scan, RowHash hash)
    {
        AddTerms(scan, hash);
        foreach (var rule in fits.Interactions.SkipLast(1).OfType<Rule>())
        {
            if (RuleSearch.Blur(rule, fits.Rows, fits.Rows.Weights) > RuleSearch.SlightBlur)
            {
                rules.Sharpen(rule, scan, hash);
            }
        }
    }

    /// <summary>Each round adds a rule, or the pairs and cut-offs that explain more than the best rule would.</summary>
    private void AddTerms(CohortScan? scan, RowHash hash)
    {
        int ruleCount = 0;
        for (int round = 0; round < MostRounds; round++)
        {
            var targets = fits.Targets();
            var (terms, starts) = Rate(targets);
            var leads = terms.Concat(starts.Where(start => start.Evidence > Evidence)).ToList();
            bool confounds = leads.Exists(lead => lead.Evidences.Min() > Needed);
            if (leads.Count == 0 || (round >= RoundsForEither && !confounds))
            {
                return;
            }

            bool triesRule = starts.Length > 0 && ruleCount < MostRules && (confounds || round == 0);
            var (rule, gain) = triesRule ? rules.Try(starts, terms, targets) : default;
            Term[] better = [.. terms.Where(term => term.Evidence > gain / RuleMargin).Select(term => term.Term)];
            if (better.Length > 0)
            {
                fits.Refit(design => design.With(better));
            }
            else if (rule is not null && gain > leastEvidence)
            {
                ruleCount++;
                fits.Refit(design => design.With([rule]));
                rules.Sharpen(rule, scan, hash);
            }
            else
            {
                return;
            }
        }
    }

    /// <summary>The pairs and cut-offs that have the evidence, and all the rules' starts.</summary>
    private (List<RatedTerm> Terms, RatedTerm[] Starts) Rate(Target[] targets)
    {
        var residuals = Array.ConvertAll(targets, target => target.Residuals());
        var held = fits.Interactions.OfType<Pair>().Select(Covariates).ToHashSet();
        Pair[] newPairs =
        [
            .. pairs
                .Above(Evidence / 2, fits.Rows, residuals, workers)
                .Where(pair => !held.Contains(Covariates(pair)))
                .Take(TestedPairs),
        ];
        var cutOffs = workers
            .Map(vocabulary.Numbers.Count, k =>
                (vocabulary.Numbers[k].Line, Cut: vocabulary.Numbers[k].Bins.BestCutOff(residuals))
            )
            .Where(number => number.Cut.Statistic > PromisingCutOff)
            .OrderByDescending(number => number.Cut.Statistic)
            .Take(TestedCutOffs)
            .Select(number => Rule.Of(number.Line.As(Shape.CutOff, number.Cut.Edge)));
        Term[] terms = [.. newPairs, .. cutOffs];
        Rule[] starts =
            pairs.Count == 0
                ? []
                :
                [
                    .. fits.Each.SelectMany(fit => vocabulary.StartsFrom(fit.Curves.MainEffects)),
                    .. vocabulary.StartsFrom(newPairs.FirstOrDefault()),
                ];

        var candidates = new Candidates([.. terms, .. starts], fits.Each);
        var ratedStarts = Array.ConvertAll(starts, candidates.Rate);
        return (candidates.Choose(terms, leastEvidence), ratedStarts);
    }

    private static (int, int) Covariates(Pair pair) => (pair.First.Margin.Variable, pair.Second.Margin.Variable);
}
