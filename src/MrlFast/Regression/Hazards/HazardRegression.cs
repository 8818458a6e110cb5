using MrlFast.Numerics;

namespace MrlFast.Regression.Hazards;

/// <summary>
/// Hazard regression with linear splines (HARE; Kooperberg, Stone and Truong, 1995): terms go in by score, come out by
/// Wald, and BIC picks the model.
/// </summary>
internal sealed class HazardRegression
{
    private const int MostTerms = 52;

    private readonly HazardVariable[] variables;
    private readonly HazardLikelihood likelihood;
    private readonly Dictionary<int, double[]> sorted = [];

    private HazardRegression(Subjects subjects, HazardVariable[] variables, double timeScale) =>
        (this.variables, likelihood) = (variables, new(subjects, variables, timeScale));

    /// <summary>
    /// Chooses terms on the selection sample, and fits them to the larger one. Neither holds the fold's own subjects.
    /// </summary>
    public static HazardModel Train(TrainingData data, bool withTreatment)
    {
        bool capped = data.Count > data.Options.SelectionSample;
        var model = Fit(
            capped ? data.Draw(data.Options.SelectionSample) : data.Subjects,
            data.Covariates,
            withTreatment,
            data.Cancellation
        );
        return
            capped
            && HazardFit.Maximise(new(data.Subjects, model.Variables, model.TimeScale), model.Terms, model.Coefficients)
                is { } refit
            ? model with
            {
                Coefficients = refit.Coefficients,
            }
            : model;
    }

    public static HazardModel Fit(
        Subjects subjects,
        IReadOnlyList<Covariate> covariates,
        bool withTreatment,
        CancellationToken cancellation
    )
    {
        var kernels = VectorKernels.Best;
        double events = kernels.Dot(subjects.Weights, subjects.Events),
            exposure = kernels.Dot(subjects.Weights, subjects.Exits) - kernels.Dot(subjects.Weights, subjects.Entries);
        double timeScale = Quantiles.Of(Quantiles.Sorted(subjects.Exits), 0.99);
        if (events == 0 || !(exposure > 0) || timeScale == 0)
        {
            // These folds have nothing to learn from. Half an event keeps the hazard above zero.
            return new([], [HazardTerm.Constant], [exposure > 0 ? Math.Log(Math.Max(events, 0.5) / exposure) : 0], 1);
        }

        var variables = HazardVariable.For(subjects, covariates, withTreatment);
        var best = new HazardRegression(subjects, variables, timeScale).Search(
            Math.Log(events / exposure * timeScale),
            cancellation
        );
        return new HazardModel(variables, best.Terms, best.Coefficients, timeScale).Trimmed();
    }

    /// <summary>Whether the last three or more additions together gained less than about half a unit each.</summary>
    private static bool Stalled(List<HazardFit> path) =>
        Enumerable
            .Range(3, Math.Max(0, path.Count - 3))
            .Any(back => path[^1].LogLikelihood - path[^(back + 1)].LogLikelihood < (back - 1) / 2.0);

    private HazardFit Search(double logRate, CancellationToken cancellation)
    {
        int most = (int)Math.Min(Math.Min(6 * Math.Pow(likelihood.Count, 0.2), likelihood.Count / 4.0), MostTerms);
        List<HazardFit> path = [HazardFit.Maximise(likelihood, [HazardTerm.Constant], [logRate])!];
        while (path[^1].Terms.Length < most && !Stalled(path) && Add(path[^1]) is { } larger)
        {
            cancellation.ThrowIfCancellationRequested();
            path.Add(larger);
        }

        for (HazardFit? fit = path[^1]; fit?.Terms.Length > 2; )
        {
            cancellation.ThrowIfCancellationRequested();
            var (index, start) = fit.Weakest();
            HazardTerm[] terms = [.. fit.Terms[..index], .. fit.Terms[(index + 1)..]];
            fit = HazardFit.Maximise(likelihood, terms, start)
                ?? HazardFit.Maximise(likelihood, terms, [logRate, .. new double[terms.Length - 1]]);
            path.AddRange(fit is null ? [] : [fit]);
        }

        return path.MinBy(fit => fit.Terms.Length * Math.Log(likelihood.Count) - 2 * fit.LogLikelihood)!;
    }

    private HazardFit? Add(HazardFit fit)
    {
        HazardTerm[] plain = [.. Admissible(fit.Terms)];
        KnotSearch[] searches =
        [
            .. fit
                .Terms.Where(term =>
                    term is { IsSingle: true, First.IsLinear: true } && variables[term.First.Variable].Level < 0
                )
                .Select(term => term.First.Variable)
                .Append(Hinge.Time)
                .Select(variable => new KnotSearch(
                    variable,
                    Sorted(variable),
                    fit.Terms.Where(t => t.IsSingle && t.First.Variable == variable && !t.First.IsLinear)
                        .Select(t => t.First.Knot)
                )),
        ];
        var scored = new List<(HazardTerm Term, double Score)>();
        for (; plain.Length + searches.Sum(search => search.Count) > 0; plain = [])
        {
            double[] scores = fit.Scores(likelihood, [.. plain, .. searches.SelectMany(search => search.Candidates)]);
            scored.AddRange(plain.Select((term, c) => (term, scores[c])));
            int position = plain.Length;
            foreach (var search in searches)
            {
                int count = search.Count;
                search.Advance(scores.AsSpan(position, count));
                position += count;
            }
        }

        scored.AddRange(searches.Select(search => (search.Best, search.BestScore)));
        return scored
            .Where(candidate => candidate.Score > 0)
            .OrderByDescending(candidate => candidate.Score)
            .Take(3)
            .Select(candidate =>
                HazardFit.Maximise(likelihood, [.. fit.Terms, candidate.Term], [.. fit.Coefficients, 0])
            )
            .FirstOrDefault(larger => larger is not null);
    }

    /// <summary>The linear terms and the products that may enter. Neither needs a new knot.</summary>
    private IEnumerable<HazardTerm> Admissible(HazardTerm[] terms)
    {
        var present = terms.ToHashSet();
        Hinge[] singles = [.. terms.Where(term => term.IsSingle).Select(term => term.First)];
        var linear = Enumerable.Range(0, variables.Length).Select(v => new HazardTerm(Hinge.Linear(v), Hinge.One));
        var products = singles.SelectMany(a =>
            singles
                .Where(b =>
                    a.Variable < b.Variable && (b.IsTime || variables[a.Variable].Row != variables[b.Variable].Row)
                )
                .Select(b => HazardTerm.Of(a, b))
        );
        return linear.Concat(products).Where(term => !present.Contains(term) && term.Parents().All(present.Contains));
    }

    private double[] Sorted(int variable) =>
        sorted.TryGetValue(variable, out double[]? values)
            ? values
            : sorted[variable] = Quantiles.Sorted(likelihood.Values(variable));
}
