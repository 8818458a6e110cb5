using System.Collections.Concurrent;
using MrlFast.Accumulation;
using MrlFast.Cohorts;
using MrlFast.Solvers;
using MrlFast.Splines;

namespace MrlFast.Estimators;

/// <summary>The published estimator: (G/n + ηP) β = h/n, with df and η chosen by cross-validating the loss βᵀGβ − 2hᵀβ.</summary>
internal sealed class RidgeEstimator : Estimator
{
    private const int Penalties = 80;

    /// <summary>Systems that are solved at once. Each holds two q × q matrices, and more would only compete for memory bandwidth.</summary>
    private const int MostSolves = 8;

    private readonly int[] variables,
        dfs;
    private readonly PairwiseBases bases;
    private PairwiseBases.Candidate[]? made;

    public RidgeEstimator(CohortProfile profile, FitOptions options)
    {
        variables = Variables(profile, options);
        dfs = [.. (options.Df ?? [5, 6, 7, 8, 9]).Distinct().Order()];
        bases = new(profile, variables, options.MaxCoefficients);
        RequireRoom(dfs.Max(bases.MainSize), options, "lower --df, ");
    }

    public override (SumRequest[] Requests, Weighting Weighting) Needs(EstimatingEquations equations) =>
        ([.. Candidates(equations).SelectMany(candidate => SumRequest.All(candidate.Basis))], Weighting.None);

    public override EffectEstimate Estimate(EstimatingEquations equations)
    {
        var run = equations.Run;
        double subjects = equations.Profile.Totals.Weighted[0];
        var candidates = Candidates(equations);
        var (best, gram, score, scores) = Select(equations, candidates, subjects);
        var (basis, penalty) = (candidates[best].Basis, scores[best].Penalty);
        var factor = run.Timed("solves", () => Factorise(gram, penalty * subjects, run.Solver));
        return new(
            basis.Trimmed(),
            LinearSolver.Solve(factor, score.Row(0)),
            () => Assess(equations, basis, gram, score, factor, penalty * subjects),
            new()
            {
                Coefficients = basis.Size,
                Df = candidates[best].Df,
                InteractionDf = candidates[best].PairDf,
                PairsLeftOut = candidates[best].PairsLeftOut,
                Penalty = penalty,
                Candidates = scores,
            }
        );
    }

    /// <summary>The sandwich needs the score's variance for the chosen basis only, so it has a pass of its own.</summary>
    private static Uncertainty Assess(
        EstimatingEquations equations,
        EffectBasis basis,
        Matrix gram,
        Matrix score,
        Matrix factor,
        double shift
    )
    {
        var run = equations.Run;
        SumRequest variance = new(basis, Measure.Variance),
            count = new(basis.WithoutTime(), Measure.Count);
        var sums = equations.Sum("Estimating the uncertainty", [variance, count], Weighting.None);
        Matrix? residuals = equations.NeedsResiduals
            ? equations.SumResiduals(basis, LinearSolver.Solve(factor, score.Row(0)), Weighting.None)
            : null;
        return run.Timed("solves", () =>
        {
            var filling = residuals ?? sums.Total(variance);
            run.Solver.Invert(factor);
            return new Uncertainty(
                Sandwich.Of(factor, filling, run.Workers),
                gram,
                score.ToArray(),
                filling,
                [0, .. Enumerable.Repeat(shift, basis.Size - 1)],
                sums.Total(count).ToArray()
            );
        });
    }

    private PairwiseBases.Candidate[] Candidates(EstimatingEquations equations) =>
        made ??= bases.Create(dfs, () => Screening.Strengths(equations, variables, Weighting.None));

    private static (int Best, Matrix Gram, Matrix Score, CandidateScore[] Scores) Select(
        EstimatingEquations equations,
        PairwiseBases.Candidate[] candidates,
        double subjects
    )
    {
        var run = equations.Run;
        SumRequest[] grams = Array.ConvertAll(candidates, c => new SumRequest(c.Basis, Measure.Gram)),
            scores = Array.ConvertAll(grams, g => g with { Measure = Measure.Score });
        var sums = equations.Sum("Summing the estimating equations", [.. grams, .. scores], Weighting.None);
        return run.Timed("solves", () =>
        {
            var totals = run.Workers.Map(candidates.Length, c =>
                (Gram: sums.Total(grams[c]), Score: sums.Total(scores[c]))
            );
            double[][] shifts = Array.ConvertAll(totals, total =>
                run.Options.Penalty is { } penalty ? [penalty * subjects] : Shifts(total.Gram)
            );
            int folds = candidates.Length == 1 && shifts[0].Length == 1 ? 0 : run.Options.Folds;

            // The largest systems go first, and the smaller ones reuse their memory.
            var workspaces = new ConcurrentBag<Matrix>();
            int largest = candidates.Max(candidate => candidate.Basis.Size);
            double[][] losses = run.Map(
                "Cross-validating",
                candidates.Length * folds,
                item =>
                {
                    int c = candidates.Length - 1 - item / folds,
                        size = candidates[c].Basis.Size;
                    var space = workspaces.TryTake(out var spare) ? spare : Matrix.Zeros(2 * largest, largest);
                    var fold = (
                        sums.Fold(grams[c], item % folds, space.Slice(0, size, 0, size)),
                        sums.Fold(scores[c], item % folds, scores[c].NewResult())
                    );
                    double[] loss = HeldOutLoss(
                        totals[c],
                        fold,
                        shifts[c],
                        run.Solver,
                        space.Slice(size, size - 1, 0, size - 1)
                    );
                    workspaces.Add(space);
                    return loss;
                },
                MostSolves
            );
            CandidateScore[] results =
            [
                .. candidates.Select(
                    (candidate, c) =>
                    {
                        double Loss(int k) =>
                            losses.Skip((candidates.Length - 1 - c) * folds).Take(folds).Sum(loss => loss[k]) is var sum
                            && double.IsFinite(sum)
                                ? sum / subjects
                                : double.MaxValue;
                        int k = Enumerable.Range(0, shifts[c].Length).MinBy(Loss);
                        return new CandidateScore
                        {
                            Df = candidate.Df,
                            Coefficients = candidate.Basis.Size,
                            Penalty = run.Options.Penalty ?? shifts[c][k] / subjects,
                            Loss = Loss(k),
                        };
                    }
                ),
            ];
            int best = Enumerable.Range(0, results.Length).MinBy(c => results[c].Loss);
            return (best, totals[best].Gram, totals[best].Score, results);
        });
    }

    /// <summary>The candidates for nη: from 1e-6 to 1e2 times the mean penalised diagonal.</summary>
    private static double[] Shifts(Matrix gram)
    {
        double mean = gram.Rows > 1 ? Enumerable.Range(1, gram.Rows - 1).Average(i => gram[i, i]) : 0;
        return gram.Rows > 1
            ? [.. Enumerable.Range(0, Penalties).Select(k => mean * Math.Pow(10, -6 + 8.0 * k / (Penalties - 1)))]
            : [0];
    }

    private static double[] HeldOutLoss(
        (Matrix Gram, Matrix Score) total,
        (Matrix Gram, Matrix Score) fold,
        double[] shifts,
        LinearSolver solver,
        Matrix reduced
    )
    {
        var kernels = VectorKernels.Best;
        int size = total.Gram.Rows - 1;
        double[] first = total.Gram.Row(0).ToArray(),
            score = total.Score.ToArray();
        kernels.AddScaled(first, -1, fold.Gram.Row(0));
        kernels.AddScaled(score, -1, fold.Score.Row(0));

        // The intercept is free, so it is eliminated first.
        for (int i = 0; i < size; i++)
        {
            var row = reduced.Row(i)[..(i + 1)];
            total.Gram.Row(i + 1).Slice(1, i + 1).CopyTo(row);
            kernels.AddScaled(row, -1, fold.Gram.Row(i + 1)[1..]);
            kernels.AddScaled(row, -first[i + 1] / first[0], first.AsSpan(1));
            score[i + 1] -= first[i + 1] / first[0] * score[0];
        }

        var paths = Matrix.Zeros(shifts.Length, size + 1);
        if (size > 0 && first[0] > 0)
        {
            solver.SolveShifted(reduced, score.AsSpan(1), shifts).CopyTo(paths.ColumnRange(1, size));
        }

        for (int k = 0; k < shifts.Length && first[0] > 0; k++)
        {
            paths[k, 0] = (score[0] - kernels.Dot(paths.Row(k), first)) / first[0];
        }

        return
        [
            .. kernels
                .QuadraticForms(paths, fold.Gram)
                .Select((square, k) => square - 2 * kernels.Dot(paths.Row(k), fold.Score.Row(0))),
        ];
    }

    private static Matrix Factorise(Matrix sums, double shift, LinearSolver solver)
    {
        var gram = sums.Copy();
        var diagonal = new double[gram.Rows];
        for (int i = 0; i < diagonal.Length; i++)
        {
            diagonal[i] = gram[i, i] += i > 0 ? shift : 0;
        }

        Limits.Require(
            solver.TryFactor(gram)
                && Enumerable.Range(0, diagonal.Length).All(i => gram[i, i] * gram[i, i] > 1e-13 * diagonal[i]),
            "The data do not determine all the coefficients at this penalty. Raise --penalty or leave it out, lower --df, or choose fewer --modifiers."
        );
        return gram;
    }
}
