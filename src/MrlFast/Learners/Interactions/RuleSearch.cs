using MrlFast.Learners.Additive;
using MrlFast.Numerics;

namespace MrlFast.Learners.Interactions;

/// <summary>Reads the whole cohort.</summary>
/// <param name="Rows">Its number of rows.</param>
/// <param name="Keep">Gives those that a filter keeps, in an order that their contents decide.</param>
internal sealed record CohortScan(long Rows, Func<Func<Subjects, int[]>, Subjects> Keep);

/// <summary>
/// Finds a rule from soft starts on a part of the sample, and sharpens it on the rows near its boundary.
/// </summary>
internal sealed class RuleSearch(BothRegressions fits, RuleVocabulary vocabulary, MainEffect[] effects, Workers workers)
{
    // A trial takes enough rows to have this evidence for its start, within these bounds.
    private const double TrialEvidence = 40;
    private const int FewestTrialRows = 15_000;
    private const int MostRows = 60_000;

    private const int TriedStarts = 3;
    private const int StepsPerRound = 2;
    private const int MostRounds = 8;

    /// <summary>A rule with less blur has about the right form.</summary>
    public const double SlightBlur = 0.004;

    /// <summary>The splines of each covariate that move beside a rule.</summary>
    private const int MovingDf = 5;

    /// <summary>Beyond this score a rule is within 0.1% of 0 or 1, and a row says nothing of its boundary.</summary>
    private const double Window = 7;

    // Before a rule meets new rows it is softened, until 90% of its scores lie within such a range.
    private const double SpreadInSample = 60;
    private const double SpreadInCohort = 400;

    /// <summary>Which of a subject's random draws decides whether they are kept, where too many are near.</summary>
    private const int WindowDraw = 1 << 19;

    /// <summary>The mean of f (1 − f). It is the variance of the error in f, if the true rule is sharp.</summary>
    public static double Blur(Rule rule, Subjects rows, ReadOnlySpan<double> weights)
    {
        double[] values = rule.Scores(rows);
        Rule.Expit(values);
        double[] variances = Array.ConvertAll(values, value => value * (1 - value));
        return VectorKernels.Best.Dot(variances, weights) / weights.ToArray().Sum();
    }

    /// <summary>
    /// The best rule from the best starts, and the log-likelihood that it would gain in the whole sample.
    /// </summary>
    public (Rule Rule, double Gain) Try(RatedTerm[] starts, List<RatedTerm> terms, Target[] targets)
    {
        double wanted = fits.Rows.Count * TrialEvidence / Math.Max(1, starts.Max(start => start.Evidence));
        int[] some = RowSlices.Spread(fits.Rows.Count, (int)Math.Clamp(wanted, FewestTrialRows, MostRows));
        var rows = new RuleRows(
            fits.Rows.Select(some),
            Array.ConvertAll(targets, target => target.Select(some)),
            Moving(beside: null)
        );

        RuleFit Trial(Rule start)
        {
            var fit = new RuleFit(rows, start, new double[targets.Length], workers);
            fit.Climb(StepsPerRound, sharpens: false);
            fit.ReviseItems(vocabulary);
            fit.Climb(StepsPerRound, sharpens: false);
            return fit;
        }

        var strongest = starts
            .OrderByDescending(start => start.Evidence)
            .Take(TriedStarts)
            .Select(start => (Rule)start.Term);
        var best = strongest
            .Concat(RuleVocabulary.StartsFrom(CutOffsAmong(terms)))
            .Select(Trial)
            .MaxBy(fit => fit.LogLikelihood)!;
        Refine(best);
        return (best.Rule, (best.LogLikelihood - rows.LogLikelihoodWithoutRule()) * fits.Rows.Count / some.Length);
    }

    /// <summary>
    /// Fits a rule that the regressions hold to the sample's rows near its boundary, and then to the cohort's. Those
    /// are a small part of it, so with a <paramref name="scan"/> the rule learns from all the data.
    /// </summary>
    public void Sharpen(Rule rule, CohortScan? scan, RowHash hash)
    {
        var sample = fits.Rows;
        rule = Refit(
            rule,
            sample.Select(Near(rule, sample, NeighbourhoodOf(rule, sample.Count), hash)),
            SpreadInSample
        );

        if (
            scan is not null
            && NeighbourhoodOf(rule, scan.Rows) is var near
            && near.ChanceWithin > (double)sample.Count / scan.Rows
        )
        {
            Refit(rule, scan.Keep(batch => Near(rule, batch, near, hash)), SpreadInCohort);
        }
    }

    /// <summary>Their signs are those in the regression that shows them best.</summary>
    private static (ScoreItem Item, int Sign)[] CutOffsAmong(List<RatedTerm> terms)
    {
        var cutOffs = terms.FindAll(rated => rated.Term is Rule);
        int clearer = cutOffs.Sum(rated => rated.Evidences[0] - rated.Evidences[1]) > 0 ? 0 : 1;
        return [.. cutOffs.Select(rated => (((Rule)rated.Term).Items[0], rated.Signs[clearer]))];
    }

    /// <summary>
    /// Some rows from everywhere join those that are near. Without them nothing would keep the rule in place.
    /// </summary>
    private static int[] Near(Rule rule, Subjects rows, Neighbourhood near, RowHash hash)
    {
        double[] scores = rule.Scores(rows);
        bool Keeps(int i) =>
            hash.Uniform((long)rows.Owners[i], WindowDraw)
            < (Math.Abs(scores[i]) <= near.Reach ? near.ChanceWithin : near.ChanceBeyond);
        return [.. Enumerable.Range(0, rows.Count).Where(Keeps)];
    }

    /// <summary>
    /// The scores within which about as many of these rows lie as a fit has room for. That reach is never under the
    /// <see cref="Window"/>, so those within it may have to be thinned, with a chance for each.
    /// </summary>
    private Neighbourhood NeighbourhoodOf(Rule rule, long rows)
    {
        double[] distances = Quantiles.SortedSample(Array.ConvertAll(rule.Scores(fits.Rows), Math.Abs));
        double wanted = Math.Min(1, (double)(MostRows - FewestTrialRows) / rows);
        double reach = Math.Max(Window, Quantiles.Of(distances, wanted)) * (1 + 1e-9);
        return new(
            reach,
            wanted * distances.Length / distances.Count(distance => distance <= reach),
            (double)FewestTrialRows / rows
        );
    }

    /// <summary>The better rule, which the regressions then hold.</summary>
    private Rule Refit(Rule rule, Subjects near, double startingSpread)
    {
        if (!near.Events.Contains(1))
        {
            return rule;
        }

        var fit = new RuleFit(
            new(near, fits.TargetsOf(near), Moving(beside: rule)),
            rule,
            fits.StrengthsOf(rule),
            workers
        );
        double before = fit.LogLikelihood;
        double[] scores = Quantiles.SortedSample(rule.Scores(fits.Rows));
        double spread = Quantiles.Of(scores, 0.95) - Quantiles.Of(scores, 0.05);
        fit.Rescale(Math.Min(1, startingSpread / spread));
        Refine(fit);
        if (fit.LogLikelihood <= before)
        {
            return rule;
        }

        fits.Refit(design => design.Replacing(rule, fit.Rule));
        return fit.Rule;
    }

    private void Refine(RuleFit fit)
    {
        for (int round = 0; round < MostRounds; round++)
        {
            double before = fit.LogLikelihood;
            bool grew = fit.ReviseItems(vocabulary);
            fit.PlaceCutOffs();
            fit.DropNeedlessItems();
            fit.Climb(grew ? StepsPerRound : 2 * StepsPerRound, sharpens: !grew);
            if (!grew && fit.LogLikelihood - before < StepsPerRound)
            {
                break;
            }
        }

        if (fit.Blur > SlightBlur)
        {
            fit.TryCutOffs();
        }

        fit.Harden();
    }

    private IEnumerable<Term> Moving(Rule? beside) =>
        [
            .. fits.Interactions.Where(term => term is Rule && term != beside),
            .. effects.Select(effect => effect.Smoothest(MovingDf)),
            .. fits.Interactions.OfType<Pair>(),
        ];

    /// <summary>A row's chance of being kept, by whether its score is within the reach of 0.</summary>
    private sealed record Neighbourhood(double Reach, double ChanceWithin, double ChanceBeyond);
}
