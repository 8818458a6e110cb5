using System.Diagnostics;
using MrlFast.Basis;
using MrlFast.Equations.Linearised;
using MrlFast.Nuisance;
using MrlFast.Numerics;

namespace MrlFast.Equations;

/// <summary>
/// Deals a stream of subjects to their folds, and hands each full block to the backend with its nuisance values.
/// A block's members depend on the rows' order alone, never on how the source was cut.
/// </summary>
internal sealed class BlockAccumulator : IDisposable
{
    /// <summary>The most doubles in a block's nuisance values, which a table with many spans would exceed.</summary>
    private const int MaxNuisanceValues = 8 << 20;

    private readonly KernelPlan plan;
    private readonly Score[] scores;
    private readonly NuisanceModel[] nuisance;

    /// <summary>Per fold. Null if the equations are the difference's.</summary>
    private readonly LinearisedTable[]? linearised;
    private readonly bool readsNuisance;
    private readonly RowHash hash;
    private readonly Workers workers;
    private readonly IAccumulator backend;
    private readonly SubjectBlock block;

    // Per fold: the subjects whose block is not yet full, the number summed, and the number that a resumed pass has
    // still to pass over.
    private readonly Subjects[] waiting;
    private readonly long[] summed;
    private readonly long[] toSkip;

    /// <summary>Per fold: the subjects of the present batch who are not yet among the waiting.</summary>
    private readonly List<int>[] dealt;

    /// <summary>Per waiting subject, the span in which they exit.</summary>
    private readonly int[] exitSpans;

    /// <summary>Per column of the block, the waiting subject who goes there.</summary>
    private readonly int[] order;

    private long boundedPropensities;
    private long boundedHazards;

    /// <param name="sums">What to sum.</param>
    /// <param name="nuisance">Per fold.</param>
    /// <param name="covariates">Their number.</param>
    /// <param name="subjects">Their number, so that a small cohort gets small buffers.</param>
    /// <param name="hash">Gives the folds.</param>
    /// <param name="backend">Does the sums.</param>
    /// <param name="workers">The threads.</param>
    public BlockAccumulator(
        SumPlan sums,
        NuisanceModel[] nuisance,
        int covariates,
        long subjects,
        RowHash hash,
        Backend backend,
        Workers workers
    )
    {
        plan = sums.Kernels;
        scores = sums.Scores;
        readsNuisance = sums.ReadsNuisance;
        this.nuisance = nuisance;
        this.hash = hash;
        this.workers = workers;

        int folds = nuisance.Length;
        linearised = sums.Linearisation is { } linearisation
            ?
            [
                .. nuisance.Zip(plan.Grids, (model, grid) =>
                    new LinearisedTable(new(linearisation, grid), model, plan.Integrates)
                ),
            ]
            : null;
        var form = linearised is null ? nuisance[0].Form : NuisanceForm.Table;
        int sourceRows = SubjectBlock.FirstCovariate + covariates + Subjects.ExtraRows;
        int nuisanceRows = plan.Grids.Max(grid => NuisanceRows(grid, form));
        int withinMemory = Math.Max(Matrix.Line, MaxNuisanceValues / nuisanceRows);
        int mostSubjects = (int)Math.Min(withinMemory, RoomForFold(subjects, folds));
        var shape = new BlockShape(mostSubjects, sourceRows + scores.Length, nuisanceRows);

        // The backend has the last word on a block's size.
        this.backend = backend.Open(plan, shape, workers);
        int capacity = this.backend.Capacity;
        block = new(shape with { MostSubjects = capacity }, form) { SourceRows = sourceRows };
        waiting = Array.ConvertAll(nuisance, _ => new Subjects(capacity, covariates));
        dealt = Array.ConvertAll(nuisance, _ => new List<int>());
        summed = new long[folds];
        toSkip = new long[folds];
        exitSpans = new int[capacity];
        order = new int[capacity];
    }

    public BoundedCounts Bounded => new(boundedPropensities, boundedHazards);

    public bool HasUnsavedBlocks { get; private set; }

    public TimeSpan NuisanceTime { get; private set; }

    public StageTimes Times => backend.Times;

    public void Add(Subjects batch)
    {
        var clusters = batch.Clusters;
        for (int i = 0; i < clusters.Length; i++)
        {
            int fold = hash.Fold((long)clusters[i]);
            if (toSkip[fold] > 0)
            {
                toSkip[fold]--;
                continue;
            }

            dealt[fold].Add(i);
            if (waiting[fold].Count + dealt[fold].Count == waiting[fold].Capacity)
            {
                waiting[fold].Take(batch, dealt[fold]);
                Flush(fold);
            }
        }

        for (int fold = 0; fold < waiting.Length; fold++)
        {
            waiting[fold].Take(batch, dealt[fold]);
        }
    }

    /// <summary>Sums the subjects who are waiting for their blocks to fill.</summary>
    public void Flush()
    {
        for (int fold = 0; fold < waiting.Length; fold++)
        {
            Flush(fold);
        }
    }

    /// <summary>Each fold's sums. They stay valid after this object is disposed.</summary>
    public Memory<double>[] Finish()
    {
        Flush();
        return Snapshot().Sums;
    }

    /// <summary>The blocks so far. It is valid until the next is summed.</summary>
    public PassState Snapshot()
    {
        HasUnsavedBlocks = false;
        return new(summed, Bounded, [.. Enumerable.Range(0, waiting.Length).Select(backend.Read)]);
    }

    /// <summary>
    /// Takes up a saved state. The subjects must then come from the start again, and those already summed are passed
    /// over.
    /// </summary>
    public void Resume(PassState state)
    {
        (boundedPropensities, boundedHazards) = state.Bounded;
        for (int fold = 0; fold < waiting.Length; fold++)
        {
            summed[fold] = state.Summed[fold];
            toSkip[fold] = state.Summed[fold];
            backend.Write(fold, state.Sums[fold].Span);
        }
    }

    public void Dispose() => backend.Dispose();

    /// <summary>
    /// A fold's size is random. Room for five standard deviations more saves a second block of a few subjects, which
    /// costs a device nearly as much as a full one.
    /// </summary>
    private static double RoomForFold(long subjects, int folds)
    {
        double expected = (double)subjects / folds;
        return expected + 5 * Math.Sqrt(expected) + 1;
    }

    private static int NuisanceRows(TimeGrid grid, NuisanceForm form)
    {
        int pieces = grid.PieceStarts.Length - 1;
        return form == NuisanceForm.Table ? grid.Spans * SubjectBlock.TableRows : pieces * SubjectBlock.CurveRows;
    }

    private void Flush(int fold)
    {
        var subjects = waiting[fold];
        if (subjects.Count == 0)
        {
            return;
        }

        long start = Stopwatch.GetTimestamp();
        block.Fold = fold;
        block.Count = subjects.Count;
        SortBySpan(subjects.Exits, plan.Grids[fold]);
        workers.ForRanges(block.PaddedCount, BlockSizes.SubjectRun, (first, count) =>
        {
            Gather(subjects, first, count);
            WriteIndices(first, count);
            WriteNuisance(fold, first, count);
        });
        NuisanceTime += Stopwatch.GetElapsedTime(start);

        backend.Add(block);
        summed[fold] += subjects.Count;
        subjects.Count = 0;
        HasUnsavedBlocks = true;
    }

    /// <summary>Fills <see cref="order"/> by a counting sort, which keeps the rows' order within a span.</summary>
    private void SortBySpan(ReadOnlySpan<double> exits, TimeGrid grid)
    {
        var nextColumn = new int[grid.Spans + 1];

        // A span holds its end.
        VectorKernels.Best.FindCells(Array.ConvertAll(grid.Breaks[1..^1], Math.BitIncrement), exits, exitSpans);
        foreach (int span in exitSpans.AsSpan(0, exits.Length))
        {
            nextColumn[span + 1]++;
        }

        for (int span = 1; span < nextColumn.Length; span++)
        {
            nextColumn[span] += nextColumn[span - 1];
        }

        for (int i = 0; i < exits.Length; i++)
        {
            int column = nextColumn[exitSpans[i]]++;
            order[column] = i;
        }
    }

    /// <summary>
    /// Copies subjects to a run of the block's columns. The padding repeats the last subject, with weight 0.
    /// </summary>
    private void Gather(Subjects subjects, int first, int count)
    {
        int end = first + count;
        int firstPadding = Math.Clamp(block.Count, first, end);
        int lastSubject = order[block.Count - 1];
        for (int row = 0; row < subjects.Values.Rows; row++)
        {
            var source = subjects.Values.Row(row);
            var target = block.Values.Row(row);
            for (int i = first; i < firstPadding; i++)
            {
                target[i] = source[order[i]];
            }

            target[firstPadding..end].Fill(row == SubjectBlock.Weight ? 0 : source[lastSubject]);
        }
    }

    /// <summary>The indices that are learnt from the modifiers go in the rows after those that were read.</summary>
    private void WriteIndices(int first, int count)
    {
        var run = block.Values.ColumnRange(first, count);
        for (int s = 0; s < scores.Length; s++)
        {
            scores[s].Evaluate(run).CopyTo(run.Row(block.SourceRows + s));
        }
    }

    private void WriteNuisance(int fold, int first, int count)
    {
        var grid = plan.Grids[fold];
        var bounded = nuisance[fold] switch
        {
            _ when linearised is not null => linearised[fold].Fill(block, first, count),
            _ when !readsNuisance => default,
            CurveModel curves => curves.Fill(block, grid, first, block.Nuisance.ColumnRange(first, count)),
            var model => Tabulation.Fill(model, block, grid, first, count),
        };
        Interlocked.Add(ref boundedPropensities, bounded.Propensities);
        Interlocked.Add(ref boundedHazards, bounded.Hazards);
    }
}
