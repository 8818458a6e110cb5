namespace MrlFast.Equations;

/// <summary>One pass that takes up any checkpoint, and saves one now and then.</summary>
/// <param name="options">Name the store and this rank.</param>
/// <param name="number">The pass's place in the fit, from 1.</param>
/// <param name="plan">What it sums.</param>
internal sealed class ResumablePass(FitOptions options, int number, SumPlan plan)
{
    /// <summary>This rank's sums, per fold. A pass that had finished only reads the batches.</summary>
    public Memory<double>[] Sum(IEnumerable<Subjects> batches, BlockAccumulator accumulator)
    {
        var store = options.Checkpoint;
        int rank = options.Team.Rank;

        // What fixes the last bits of the sums. A backend that chooses may change devices, and keeps its name.
        var backend = options.Backend.Fallback ?? options.Backend;
        string layout = $"{backend.Name} {plan.Kernels.SumCount} {VectorKernels.Best.Bits}";
        if (store?.Load(rank, number, layout) is { } saved)
        {
            accumulator.Resume(saved);
        }

        foreach (var batch in batches)
        {
            accumulator.Add(batch);
            if (store is { IsDue: true } && accumulator.HasUnsavedBlocks)
            {
                store.Save(rank, number, layout, accumulator.Snapshot());
            }
        }

        accumulator.Flush();
        var state = accumulator.Snapshot();
        store?.Save(rank, number, layout, state);
        return state.Sums;
    }
}
