using System.Numerics.Tensors;
using MrlFast.Learners;
using MrlFast.Learners.Additive;
using MrlFast.Numerics;

namespace MrlFast.Populations;

/// <summary>
/// A last shift of the log odds of treatment, which balances the arms on what predicts the event. The risks' bias is
/// the mean of (π − π̂)(F − F̂) / π̂, so it loses whatever part of either error these few features can follow. A small
/// cohort may leave an interaction too faint for the search to accept, and still large enough to matter in a mean.
/// </summary>
/// <remarks>
/// The features are the log odds themselves, and ramps in four indices: the out-of-fold risk index, its strongest
/// covariate's part, the rest of it, and the <see cref="CommonFactor"/>. The ramps of the last two also multiply those
/// of the strongest. So few coefficients need no cross-fitting of their own.
/// </remarks>
internal sealed class RiskBalance
{
    /// <summary>A coefficient's prior precision: a ramp moves the log odds by about 0.5. Set by hand.</summary>
    private const double Prior = 4;

    private const int NewtonSteps = 4;

    // The rows of the indices.
    private const int Strongest = 0;
    private const int Others = 1;
    private const int Common = 2;
    private const int Whole = 3;
    private const int Indices = 4;

    /// <summary>
    /// The quantiles between which the ramps rise. The highest risks have the most events, and get more.
    /// </summary>
    private static readonly double[] Shares = [0.02, 0.35, 0.65, 0.85, 0.98];

    private static readonly int Ramps = Shares.Length - 1;

    /// <summary>Per fold: the index's strongest part, and the rest.</summary>
    private readonly (AdditivePredictor Strongest, AdditivePredictor Others)[] parts;

    private readonly CommonFactor common;

    /// <summary>Per index, the ends of its ramps.</summary>
    private readonly double[][] knots;
    private readonly double meanLogit;
    private readonly double[] coefficients;

    /// <param name="risks">Per fold, the log event rate as the other folds give it.</param>
    /// <param name="blocks">A sample, by fold, with its log odds of treatment.</param>
    /// <param name="covariates">The cohort's.</param>
    public RiskBalance(
        AdditivePredictor[] risks,
        IReadOnlyList<(int Fold, Subjects Block, double[] Logits)> blocks,
        Covariate[] covariates
    )
    {
        var sample = Subjects.Join([.. blocks.Select(part => part.Block)], blocks[0].Block.CovariateCount);
        parts = Array.ConvertAll(risks, risk => risk.SplitAtStrongest(blocks[0].Block.Values));
        common = new(sample, covariates);
        var indices = Matrix.Zeros(Indices, sample.Count);
        int first = 0;
        foreach (var (fold, block, _) in blocks)
        {
            WriteIndices(fold, block.Values, indices.ColumnRange(first, block.Count));
            first += block.Count;
        }

        double[] Knots(double[] sorted) => Array.ConvertAll(Shares, share => Quantiles.Of(sorted, share));
        knots = [.. Enumerable.Range(0, Indices).Select(index => Knots(Quantiles.SortedSample(indices.Row(index))))];
        double[] logits = [.. blocks.SelectMany(part => part.Logits)];
        meanLogit = logits.Average();
        var features = Matrix.Zeros(FeatureCount, sample.Count);
        WriteFeatures(indices, logits, features);
        var target = new Target(
            sample.Treatments.ToArray(),
            AdditivePredictor.Effective(sample.Weights),
            logits,
            IsPoisson: false
        );
        coefficients = LinearFit.Improve(target, features, Prior, NewtonSteps);
    }

    /// <summary>The constant, the log odds, each index's ramps, and the products.</summary>
    private static int FeatureCount => 2 + Indices * Ramps + 2 * Ramps * Ramps;

    /// <summary>Adds the shift to some of one fold's log odds.</summary>
    public void AddTo(Span<double> logits, int fold, Matrix subjects)
    {
        var space = Scratch.RentAligned(Indices + FeatureCount, subjects.Columns);
        var features = space.RowRange(Indices, FeatureCount);
        WriteIndices(fold, subjects, space.RowRange(0, Indices));
        WriteFeatures(space.RowRange(0, Indices), logits, features);
        for (int j = 0; j < coefficients.Length; j++)
        {
            VectorKernels.Best.AddScaled(logits, coefficients[j], features.Row(j));
        }

        Scratch.Return(space);
    }

    private void WriteIndices(int fold, Matrix subjects, Matrix indices)
    {
        parts[fold].Strongest.Evaluate(subjects, indices.Row(Strongest));
        parts[fold].Others.Evaluate(subjects, indices.Row(Others));
        common.Evaluate(subjects, indices.Row(Common));
        TensorPrimitives.Add(indices.Row(Strongest), indices.Row(Others), indices.Row(Whole));
    }

    private void WriteFeatures(Matrix indices, ReadOnlySpan<double> logits, Matrix features)
    {
        features.Row(0).Fill(1);
        TensorPrimitives.Subtract(logits, meanLogit, features.Row(1));
        Span<double> Ramp(int index, int k) => features.Row(2 + index * Ramps + k);
        for (int index = 0; index < Indices; index++)
        {
            for (int k = 0; k < Ramps; k++)
            {
                // Knots that differ only by rounding give no ramp.
                double width = knots[index][k + 1] - knots[index][k];
                VectorKernels.Best.Hinge(
                    Ramp(index, k),
                    indices.Row(index),
                    knots[index][k],
                    width > 1e-6 ? 1 / width : 0
                );
                TensorPrimitives.MinNumber(Ramp(index, k), 1, Ramp(index, k));
            }
        }

        int next = 2 + Indices * Ramps;
        foreach (int partner in (ReadOnlySpan<int>)[Others, Common])
        {
            for (int k = 0; k < Ramps * Ramps; k++)
            {
                VectorKernels.Best.Multiply(features.Row(next++), Ramp(Strongest, k / Ramps), Ramp(partner, k % Ramps));
            }
        }
    }
}
