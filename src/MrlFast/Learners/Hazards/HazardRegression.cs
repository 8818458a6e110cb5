using MrlFast.Numerics;

namespace MrlFast.Learners.Hazards;

/// <summary>
/// Hazard regression with linear splines (HARE; Kooperberg, Stone and Truong, 1995): terms go in by Rao's statistic,
/// come out by Wald's, and BIC picks the model.
/// </summary>
internal sealed class HazardRegression
{
    // With n subjects, terms are added up to min(6 n^0.2, n / 4, 52), after HARE's rule.
    private const double TermsFactor = 6;
    private const double TermsExponent = 0.2;
    private const double SubjectsPerTerm = 4;
    private const int MostTerms = 52;

    /// <summary>
    /// Adding stalls only over at least this many terms, since one that gains little may admit a better one.
    /// </summary>
    private const int FewestStalledTerms = 3;

    /// <summary>How many of the best candidates are tried in turn, in case a fit is singular.</summary>
    private const int MostAttempts = 3;

    /// <summary>
    /// Time is measured in units of this quantile of the exits, so that nearly all of it lies in 0 to 1.
    /// </summary>
    private const double TimeScaleQuantile = 0.99;

    private readonly HazardVariable[] variables;
    private readonly HazardLikelihood likelihood;
    private readonly Dictionary<int, double[]> sortedValues = [];

    private HazardRegression(Subjects subjects, HazardVariable[] variables, double timeScale)
    {
        this.variables = variables;
        likelihood = new(subjects, variables, timeScale);
    }

    /// <summary>
    /// Chooses terms on the selection sample, and fits them to the larger one. Neither holds the fold's own subjects.
    /// </summary>
    public static HazardModel Train(TrainingData data, bool withTreatment)
    {
        int selectionSize = data.Options.SelectionSample;
        if (data.Count <= selectionSize)
        {
            return Fit(data.Subjects, data.Covariates, withTreatment, data.Cancellation);
        }

        var model = Fit(data.Draw(selectionSize), data.Covariates, withTreatment, data.Cancellation);
        return Refit(model, data.Subjects);
    }

    /// <summary>The same terms on other subjects.</summary>
    public static HazardModel Refit(HazardModel model, Subjects subjects)
    {
        var likelihood = new HazardLikelihood(subjects, model.Variables, model.TimeScale);
        var refit = HazardFit.Maximise(likelihood, model.Terms, model.Coefficients);
        return refit is null ? model : model with { Coefficients = refit.Coefficients };
    }

    public static HazardModel Fit(
        Subjects subjects,
        IReadOnlyList<Covariate> covariates,
        bool withTreatment,
        CancellationToken cancellation
    )
    {
        var kernels = VectorKernels.Best;
        double events = kernels.Dot(subjects.Weights, subjects.Events);
        double exposure =
            kernels.Dot(subjects.Weights, subjects.Exits) - kernels.Dot(subjects.Weights, subjects.Entries);
        double timeScale = Quantiles.Of(Quantiles.Sorted(subjects.Exits), TimeScaleQuantile);
        bool canLearn = events != 0 && exposure > 0 && timeScale != 0;
        if (!canLearn)
        {
            return ConstantModel(events, exposure);
        }

        var variables = HazardVariable.For(subjects, covariates, withTreatment);
        double logRate = Math.Log(events / exposure * timeScale);
        var best = new HazardRegression(subjects, variables, timeScale).Search(logRate, cancellation);
        return new HazardModel(variables, best.Terms, best.Coefficients, timeScale).Trimmed();
    }

    /// <summary>The crude rate. Half an event keeps it above zero.</summary>
    private static HazardModel ConstantModel(double events, double exposure)
    {
        double logRate = exposure > 0 ? Math.Log(Math.Max(events, 0.5) / exposure) : 0;
        return new([], [HazardTerm.Constant], [logRate], TimeScale: 1);
    }

    /// <summary>Whether the last three or more additions together gained less than about half a unit each.</summary>
    private static bool Stalled(List<HazardFit> path)
    {
        for (int additions = FewestStalledTerms; additions < path.Count; additions++)
        {
            double gain = path[^1].LogLikelihood - path[^(additions + 1)].LogLikelihood;
            if (gain < (additions - 1) / 2.0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The factors of the terms that have only one.</summary>
    private static Hinge[] SingleFactors(HazardTerm[] terms) =>
        [.. terms.Where(term => term.IsSingle).Select(term => term.First)];

    /// <summary>Grows a model from the constant, prunes it again, and returns the best fit seen on the way.</summary>
    /// <param name="logRate">The log of the crude rate, in scaled time.</param>
    /// <param name="cancellation">Checked at each term.</param>
    private HazardFit Search(double logRate, CancellationToken cancellation)
    {
        List<HazardFit> path = [HazardFit.Maximise(likelihood, [HazardTerm.Constant], [logRate])!];
        int mostTerms = TermLimit();
        while (path[^1].Terms.Length < mostTerms && !Stalled(path))
        {
            cancellation.ThrowIfCancellationRequested();
            var larger = AddBest(path[^1]);
            if (larger is null)
            {
                break;
            }

            path.Add(larger);
        }

        // The constant alone is already on the path.
        while (path[^1].Terms.Length > 2)
        {
            cancellation.ThrowIfCancellationRequested();
            var smaller = RemoveWeakest(path[^1], logRate);
            if (smaller is null)
            {
                break;
            }

            path.Add(smaller);
        }

        return path.MinBy(Bic)!;
    }

    private int TermLimit()
    {
        double byRule = TermsFactor * Math.Pow(likelihood.Count, TermsExponent);
        return (int)Math.Min(Math.Min(byRule, likelihood.Count / SubjectsPerTerm), MostTerms);
    }

    /// <summary>terms · log n − 2 log-likelihood, where n counts subjects.</summary>
    private double Bic(HazardFit fit) => fit.Terms.Length * Math.Log(likelihood.Count) - 2 * fit.LogLikelihood;

    /// <summary>The fit with the candidate that has the largest Rao statistic. Null if none can be added.</summary>
    private HazardFit? AddBest(HazardFit fit)
    {
        var usable = RateCandidates(fit).Where(candidate => candidate.Statistic > 0);
        foreach (var (term, _) in usable.OrderByDescending(candidate => candidate.Statistic).Take(MostAttempts))
        {
            var larger = HazardFit.Maximise(likelihood, [.. fit.Terms, term], [.. fit.Coefficients, 0]);
            if (larger is not null)
            {
                return larger;
            }
        }

        return null;
    }

    /// <summary>Starts from the quadratic estimate, and if that fails, from the crude rate.</summary>
    private HazardFit? RemoveWeakest(HazardFit fit, double logRate)
    {
        var (weakest, start) = fit.Weakest();
        HazardTerm[] terms = [.. fit.Terms[..weakest], .. fit.Terms[(weakest + 1)..]];
        var crude = new double[terms.Length];
        crude[0] = logRate;
        return HazardFit.Maximise(likelihood, terms, start) ?? HazardFit.Maximise(likelihood, terms, crude);
    }

    /// <summary>
    /// Rao's statistic for every admissible term, and for each variable's best new knot. One pass over the subjects
    /// serves a round of all the knot searches. The terms that need no new knot join the first round.
    /// </summary>
    private List<(HazardTerm Term, double Statistic)> RateCandidates(HazardFit fit)
    {
        var rated = new List<(HazardTerm Term, double Statistic)>();
        var searches = KnotSearches(fit.Terms);
        var unrated = Admissible(fit.Terms);
        while (unrated.Count > 0 || searches.Exists(search => search.Count > 0))
        {
            HazardTerm[] round = [.. unrated, .. searches.SelectMany(search => search.Candidates)];
            double[] statistics = fit.RaoStatistics(likelihood, round);
            rated.AddRange(unrated.Zip(statistics));
            int position = unrated.Count;
            unrated.Clear();
            foreach (var search in searches)
            {
                int count = search.Count;
                search.Advance(statistics.AsSpan(position, count));
                position += count;
            }
        }

        rated.AddRange(searches.Select(search => (search.Best, search.BestStatistic)));
        return rated;
    }

    /// <summary>
    /// A search for each number whose linear term is in the model, and one for time. Indicators get no knots.
    /// </summary>
    private List<KnotSearch> KnotSearches(HazardTerm[] terms)
    {
        var singles = SingleFactors(terms);
        KnotSearch SearchIn(int variable)
        {
            var hinges = singles.Where(single => single.Variable == variable && !single.IsLinear);
            return new(variable, Sorted(variable), hinges.Select(hinge => hinge.Knot));
        }

        var numbers = singles.Where(single => single.IsLinear && variables[single.Variable].Level < 0);
        return [.. numbers.Select(number => SearchIn(number.Variable)), SearchIn(Hinge.Time)];
    }

    /// <summary>The linear terms and the products that may enter. Neither needs a new knot.</summary>
    private List<HazardTerm> Admissible(HazardTerm[] terms)
    {
        var candidates = new List<HazardTerm>();
        for (int v = 0; v < variables.Length; v++)
        {
            candidates.Add(new(Hinge.Linear(v), Hinge.One));
        }

        var singles = SingleFactors(terms);
        foreach (var first in singles)
        {
            foreach (var second in singles)
            {
                if (first.Variable < second.Variable && !ShareCovariate(first, second))
                {
                    candidates.Add(HazardTerm.Of(first, second));
                }
            }
        }

        var present = terms.ToHashSet();
        return candidates.FindAll(term => !present.Contains(term) && term.Parents().All(present.Contains));
    }

    /// <summary>Two levels of one covariate are different variables, but their product is 0.</summary>
    private bool ShareCovariate(Hinge first, Hinge second) =>
        first.IsCovariate && second.IsCovariate && variables[first.Variable].Row == variables[second.Variable].Row;

    private double[] Sorted(int variable)
    {
        if (!sortedValues.TryGetValue(variable, out double[]? values))
        {
            values = Quantiles.Sorted(likelihood.Values(variable));
            sortedValues[variable] = values;
        }

        return values;
    }
}
