using System.Diagnostics;
using MrlFast.Basis;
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
    private readonly RowHash hash;
    private readonly Workers workers;
    private readonly IAccumulator backend;
    private readonly Subjects[] waiting;
    private readonly SubjectBlock block;
    private readonly int[] spans,
        order;
    private readonly long[] summed,
        toSkip;
    private long boundedPropensities,
        boundedHazards;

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
        (plan, scores, this.nuisance, this.hash, this.workers) = (sums.Kernels, sums.Scores, nuisance, hash, workers);
        var form = nuisance[0].Form;
        int rows = plan.Grids.Max(grid =>
            form == NuisanceForm.Table
                ? grid.Spans * SubjectBlock.TableRows
                : (grid.PieceStarts.Length - 1) * SubjectBlock.CurveRows
        );
        var shape = new BlockShape(
            (int)Math.Min(Math.Max(Matrix.Line, MaxNuisanceValues / rows), subjects / nuisance.Length + 1),
            SubjectBlock.FirstCovariate + covariates + Subjects.ExtraRows + scores.Length,
            rows
        );
        this.backend = backend.Open(plan, shape, workers);
        int capacity = this.backend.Capacity;
        waiting = Array.ConvertAll(nuisance, _ => new Subjects(capacity, covariates));
        block = new(shape with { MostSubjects = capacity }, form) { SourceRows = shape.ValueRows - scores.Length };
        (summed, toSkip) = (new long[nuisance.Length], new long[nuisance.Length]);
        (spans, order) = (new int[capacity], new int[capacity]);
    }

    public BoundedCounts Bounded => new(boundedPropensities, boundedHazards);

    public int Capacity => backend.Capacity;

    public bool HasUnsavedBlocks { get; private set; }

    public TimeSpan NuisanceTime { get; private set; }

    public StageTimes Times => backend.Times;

    public void Add(Subjects batch)
    {
        var rows = batch.Rows;
        for (int i = 0; i < batch.Count; i++)
        {
            int fold = hash.Fold((long)rows[i]);
            if (toSkip[fold] > 0)
            {
                toSkip[fold]--;
                continue;
            }

            waiting[fold].Append(batch, i);
            if (waiting[fold].Count == waiting[fold].Capacity)
            {
                Flush(fold);
            }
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
            summed[fold] = toSkip[fold] = state.Summed[fold];
            backend.Write(fold, state.Sums[fold].Span);
        }
    }

    public void Dispose() => backend.Dispose();

    private void Flush(int fold)
    {
        var subjects = waiting[fold];
        if (subjects.Count == 0)
        {
            return;
        }

        long start = Stopwatch.GetTimestamp();
        var grid = plan.Grids[fold];
        (block.Fold, block.Count) = (fold, subjects.Count);
        SortBySpan(subjects.Exits, grid);
        workers.ForRanges(block.PaddedCount, BlockSizes.SubjectRun, (first, count) =>
        {
            Gather(subjects, first, count);
            for (int s = 0; s < scores.Length; s++)
            {
                scores[s]
                    .Evaluate(block.Values.ColumnRange(first, count))
                    .CopyTo(block.Values.Row(block.SourceRows + s)[first..]);
            }

            var bounded = nuisance[fold] is CurveModel curves
                ? curves.Fill(block, grid, first, count)
                : Tabulation.Fill(nuisance[fold], block, grid, first, count);
            Interlocked.Add(ref boundedPropensities, bounded.Propensities);
            Interlocked.Add(ref boundedHazards, bounded.Hazards);
        });
        NuisanceTime += Stopwatch.GetElapsedTime(start);
        backend.Add(block);
        summed[fold] += subjects.Count;
        (subjects.Count, HasUnsavedBlocks) = (0, true);
    }

    private void SortBySpan(ReadOnlySpan<double> exits, TimeGrid grid)
    {
        var starts = new int[grid.Spans + 1];
        for (int i = 0; i < exits.Length; i++)
        {
            starts[(spans[i] = grid.SpanOf(exits[i])) + 1]++;
        }

        for (int span = 1; span < starts.Length; span++)
        {
            starts[span] += starts[span - 1];
        }

        for (int i = 0; i < exits.Length; i++)
        {
            order[starts[spans[i]]++] = i;
        }
    }

    /// <summary>The padding repeats the last subject, with weight 0.</summary>
    private void Gather(Subjects subjects, int first, int count)
    {
        for (int row = 0; row < subjects.Values.Rows; row++)
        {
            Span<double> source = subjects.Values.Row(row),
                target = block.Values.Row(row);
            for (int i = first; i < first + count; i++)
            {
                target[i] =
                    i >= block.Count && row == SubjectBlock.Weight ? 0 : source[order[Math.Min(i, block.Count - 1)]];
            }
        }
    }
}
