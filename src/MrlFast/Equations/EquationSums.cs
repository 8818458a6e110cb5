using System.Numerics.Tensors;
using MrlFast.Basis;

namespace MrlFast.Equations;

/// <summary>
/// The sums of one pass, by name. With r = D − ρ and the weight w, over all subjects:
/// G = Σ ∫ w r² b bᵀ dt, h = Σ [δ (w r b)(X) − ∫ w r b λₘ dt], and M = Σ δ (w r b)(w r b)ᵀ at X.
/// Each read makes a new matrix, and reads may run in parallel.
/// </summary>
/// <param name="requests">What was summed.</param>
/// <param name="readouts">Per request.</param>
/// <param name="folds">Each fold's raw sums.</param>
internal sealed class EquationSums(IReadOnlyList<SumRequest> requests, Readout[] readouts, Memory<double>[] folds)
{
    private readonly Lazy<Memory<double>> total = new(() => AddUp(folds));

    /// <summary>Takes the place of the kernels' counts, which are over rows.</summary>
    public double[]? CountsBySubject { get; init; }

    /// <summary>G.</summary>
    public Matrix Gram(EffectBasis basis) => Total(new(basis, Measure.Gram));

    /// <summary>h.</summary>
    public double[] Score(EffectBasis basis) => Total(new(basis, Measure.Score)).ToArray();

    /// <summary>M, the variance of h.</summary>
    public Matrix Variance(EffectBasis basis) => Total(new(basis, Measure.Variance));

    /// <summary>The cohort's weighted sum of each function of <see cref="EffectBasis.WithoutTime"/>.</summary>
    public double[] Counts(EffectBasis basis) =>
        CountsBySubject ?? Total(new(basis.WithoutTime(), Measure.Count)).ToArray();

    /// <summary>One fold's G, written over <paramref name="workspace"/>.</summary>
    public Matrix FoldGram(EffectBasis basis, int fold, Matrix workspace) =>
        Read(new(basis, Measure.Gram), folds[fold], workspace);

    /// <summary>One fold's h.</summary>
    public double[] FoldScore(EffectBasis basis, int fold)
    {
        var request = new SumRequest(basis, Measure.Score);
        return Read(request, folds[fold], request.NewResult()).ToArray();
    }

    /// <summary>The sums of some folds alone.</summary>
    public EquationSums Over(int[] chosen) => new(requests, readouts, Array.ConvertAll(chosen, fold => folds[fold]));

    /// <summary>Any request's result over all folds.</summary>
    public Matrix Total(SumRequest request) => Read(request, total.Value, request.NewResult());

    private static Memory<double> AddUp(Memory<double>[] folds)
    {
        var storage = Matrix.Packed(1, folds[0].Length);
        foreach (var fold in folds)
        {
            TensorPrimitives.Add(storage.Row(0), fold.Span, storage.Row(0));
        }

        return storage.Data.AsMemory(storage.Offset, storage.Columns);
    }

    private Matrix Read(SumRequest request, Memory<double> sums, Matrix result)
    {
        for (int r = 0; r < requests.Count; r++)
        {
            if (requests[r].Asks(request))
            {
                readouts[r](sums, result);
                return result;
            }
        }

        throw new InvalidOperationException($"The pass did not sum {request.Measure} for this basis.");
    }
}
