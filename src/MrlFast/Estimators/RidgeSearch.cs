using System.Collections.Concurrent;
using MrlFast.Basis;
using MrlFast.Equations;
using MrlFast.Platform;

namespace MrlFast.Estimators;

/// <summary>
/// Cross-validates ridge's loss βᵀGβ − 2hᵀβ over its candidates and penalties. A fold's own G and h are the test set,
/// and the totals without them are the training set. A shift is a penalty as it is added to G: nη.
/// </summary>
internal sealed class RidgeSearch
{
    private const int Penalties = 80;

    /// <summary>
    /// Systems that are solved at once. Each holds two q × q matrices, and more would only compete for memory
    /// bandwidth.
    /// </summary>
    private const int MostSolves = 8;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly ConcurrentBag<Matrix> workspaces = [];
    private readonly PairwiseBases.Candidate[] candidates;
    private readonly EquationSums sums;
    private readonly double subjects;
    private readonly FitRun run;

    /// <summary>Per candidate.</summary>
    private readonly double[][] shifts;

    /// <param name="candidates">From the smallest.</param>
    /// <param name="sums">G and h for each.</param>
    /// <param name="subjects">n, with the sampling weights.</param>
    /// <param name="run">The folds, any fixed penalty, and the threads.</param>
    public RidgeSearch(PairwiseBases.Candidate[] candidates, EquationSums sums, double subjects, FitRun run)
    {
        (this.candidates, this.sums, this.subjects, this.run) = (candidates, sums, subjects, run);
        Totals = run.Workers.Map(candidates.Length, c => new NormalEquations(
            sums.Gram(candidates[c].Basis),
            sums.Score(candidates[c].Basis)
        ));
        shifts = Array.ConvertAll(Totals, total =>
            run.Options.Penalty is { } penalty ? [penalty * subjects] : ShiftsFor(total.Gram)
        );
    }

    /// <summary>Per candidate, over all folds.</summary>
    public NormalEquations[] Totals { get; }

    /// <summary>What the search needs summed.</summary>
    public static SumRequest[] Requests(PairwiseBases.Candidate[] candidates) =>
        [
            .. candidates.Select(candidate => new SumRequest(candidate.Basis, Measure.Gram)),
            .. candidates.Select(candidate => new SumRequest(candidate.Basis, Measure.Score)),
        ];

    /// <summary>Each candidate's best penalty and its loss.</summary>
    public CandidateScore[] Run() => [.. Paths().Select((path, c) => ScoreOf(c, path))];

    /// <summary>The same, each with the part of its loss that is the fit's own noise.</summary>
    public (CandidateScore Score, double Noise)[] RunWithNoise() =>
        [.. Paths().Select((path, c) => (ScoreOf(c, path), Noise(Totals[c].Gram, path.Solutions, path.Best)))];

    private LossPath[] Paths()
    {
        bool nothingToChoose = candidates.Length == 1 && shifts[0].Length == 1;
        int folds = nothingToChoose ? 0 : run.Options.Folds;

        // The largest systems go first, and the smaller ones reuse their memory.
        int last = candidates.Length - 1;
        var byFold = run.Map(
            "Cross-validating",
            candidates.Length * folds,
            item => FoldLosses(last - item / folds, item % folds),
            MostSolves
        );
        return [.. candidates.Select((_, c) => PerSubject(c, byFold[((last - c) * folds)..((last - c + 1) * folds)]))];
    }

    /// <summary>The paper's grid: log-spaced from 1e-6 to 1e2 times the mean penalised diagonal.</summary>
    private static double[] ShiftsFor(Matrix gram)
    {
        if (gram.Rows == 1)
        {
            return [0];
        }

        double mean = Enumerable.Range(1, gram.Rows - 1).Average(i => gram[i, i]);
        return [.. Enumerable.Range(0, Penalties).Select(k => mean * Math.Pow(10, -6 + 8.0 * k / (Penalties - 1)))];
    }

    /// <summary>The mean of δβᵀ G δβ per subject, for a fit's error δβ, by the jackknife over the folds.</summary>
    private double Noise(Matrix gram, Matrix[] solutions, int shift)
    {
        var deviations = Matrix.Zeros(solutions.Length, gram.Rows);
        for (int fold = 0; fold < solutions.Length; fold++)
        {
            solutions[fold].Row(shift).CopyTo(deviations.Row(fold));
            foreach (var other in solutions)
            {
                kernels.AddScaled(deviations.Row(fold), -1.0 / solutions.Length, other.Row(shift));
            }
        }

        return kernels.QuadraticForms(deviations, gram).Sum() / subjects;
    }

    private LossPath PerSubject(int candidate, (double[] Losses, Matrix Solutions)[] folds)
    {
        var sums = shifts[candidate].Select((_, shift) => folds.Sum(fold => fold.Losses[shift]));
        double[] losses = [.. sums.Select(sum => double.IsFinite(sum) ? sum / subjects : double.MaxValue)];
        return new(losses, Array.ConvertAll(folds, fold => fold.Solutions));
    }

    private CandidateScore ScoreOf(int candidate, LossPath path) =>
        new()
        {
            Df = candidates[candidate].Df,
            Coefficients = candidates[candidate].Basis.Size,
            Penalty = run.Options.Penalty ?? shifts[candidate][path.Best] / subjects,
            Loss = path.HeldOut[path.Best],
        };

    /// <summary>A fold's loss at each shift, and the solutions without it.</summary>
    private (double[] Losses, Matrix Solutions) FoldLosses(int candidate, int fold)
    {
        var basis = candidates[candidate].Basis;
        int size = basis.Size;
        if (!workspaces.TryTake(out var workspace))
        {
            int largest = candidates.Max(other => other.Basis.Size);
            workspace = Matrix.Zeros(2 * largest, largest);
        }

        var heldOut = new NormalEquations(
            sums.FoldGram(basis, fold, workspace.Slice(0, size, 0, size)),
            sums.FoldScore(basis, fold)
        );
        var solutions = SolveWithout(heldOut, candidate, workspace.Slice(size, size - 1, 0, size - 1));
        double[] losses = kernels.QuadraticForms(solutions, heldOut.Gram);
        for (int k = 0; k < losses.Length; k++)
        {
            losses[k] -= 2 * kernels.Dot(solutions.Row(k), heldOut.Score);
        }

        workspaces.Add(workspace);
        return (losses, solutions);
    }

    /// <summary>
    /// β from the other folds, in a row for each shift. The intercept is free, so it is eliminated first.
    /// </summary>
    private Matrix SolveWithout(NormalEquations heldOut, int candidate, Matrix reduced)
    {
        var total = Totals[candidate];
        int penalised = total.Gram.Rows - 1;
        double[] interceptRow = total.Gram.Row(0).ToArray();
        double[] score = [.. total.Score];
        kernels.AddScaled(interceptRow, -1, heldOut.Gram.Row(0));
        kernels.AddScaled(score, -1, heldOut.Score);

        double pivot = interceptRow[0];
        for (int i = 0; i < penalised; i++)
        {
            var row = reduced.Row(i)[..(i + 1)];
            total.Gram.Row(i + 1).Slice(1, i + 1).CopyTo(row);
            kernels.AddScaled(row, -1, heldOut.Gram.Row(i + 1)[1..]);
            kernels.AddScaled(row, -interceptRow[i + 1] / pivot, interceptRow.AsSpan(1));
            score[i + 1] -= interceptRow[i + 1] / pivot * score[0];
        }

        var solutions = Matrix.Zeros(shifts[candidate].Length, penalised + 1);
        if (!(pivot > 0))
        {
            return solutions;
        }

        if (penalised > 0)
        {
            var path = run.Solver.SolveShifted(reduced, score.AsSpan(1), shifts[candidate]);
            path.CopyTo(solutions.ColumnRange(1, penalised));
        }

        for (int k = 0; k < solutions.Rows; k++)
        {
            solutions[k, 0] = (score[0] - kernels.Dot(solutions.Row(k), interceptRow)) / pivot;
        }

        return solutions;
    }

    /// <summary>G and h.</summary>
    public sealed record NormalEquations(Matrix Gram, double[] Score);

    /// <param name="HeldOut">Per shift, the loss per subject.</param>
    /// <param name="Solutions">Per fold, a row for each shift.</param>
    private sealed record LossPath(double[] HeldOut, Matrix[] Solutions)
    {
        public int Best => Enumerable.Range(0, HeldOut.Length).MinBy(shift => HeldOut[shift]);
    }
}
