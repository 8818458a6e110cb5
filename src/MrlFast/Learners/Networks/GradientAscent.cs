using System.Numerics;
using MrlFast.Numerics;

namespace MrlFast.Learners.Networks;

/// <summary>
/// Raises a network's log-likelihood less a lasso penalty, a batch at a time, by Adam's rule: each weight moves by the
/// running mean of its gradient over the root of the running mean square. The steps are noisy, so the result is a
/// running mean of the weights.
/// </summary>
internal sealed class GradientAscent
{
    // The step and the penalty on Σ |weight| were tuned on simulated worlds. The two memories are Adam's usual ones.
    private const double StepSize = 0.02;
    private const double Lasso = 6;
    private const double GradientMemory = 0.9;
    private const double SquareMemory = 0.999;
    private const double LeastRoot = 1e-6;

    /// <summary>
    /// The penalty grows over this many steps, so that it does not end a unit before that has found its use.
    /// </summary>
    private const double PenaltyRamp = 1500;

    /// <summary>
    /// The mean of the weights reaches back over a quarter of the steps so far, and at most this many.
    /// </summary>
    private const double LongestMean = 330;

    // The spread of the first constants, and of the first output weights, which leave the regressions almost unchanged.
    private const double ConstantSpread = 0.5;
    private const double OutputSpread = 0.02;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly int batches;
    private readonly double[] weights;
    private readonly double[] gradient;
    private readonly double[] meanGradient;
    private readonly double[] meanSquare;
    private readonly Matrix[] layers;
    private readonly Matrix[] layerGradients;

    /// <summary>Per layer, the batch's units, and the log-likelihood's derivatives in their sums.</summary>
    private readonly Matrix[] units;
    private readonly Matrix[] derivatives;

    private readonly double[] predictors = new double[Network.Run];
    private readonly double[] curvatures = new double[Network.Run];
    private int steps;

    /// <param name="sizes">The units in each layer.</param>
    /// <param name="batches">Their number, over which the penalty is spread.</param>
    /// <param name="draws">Give the first weights.</param>
    public GradientAscent(int[] sizes, int batches, Draws draws)
    {
        this.batches = batches;
        int count = sizes.Zip(sizes[1..], (before, after) => (before + 1) * after).Sum();
        (weights, gradient, MeanWeights) = (new double[count], new double[count], new double[count]);
        (meanGradient, meanSquare) = (new double[count], new double[count]);
        layers = Network.Layers(sizes, weights);
        layerGradients = Network.Layers(sizes, gradient);
        units = Array.ConvertAll(sizes, size => Network.NewUnits(size, Network.Run));
        derivatives = Array.ConvertAll(sizes, size => Matrix.Zeros(size, Network.Run));
        DrawFirstWeights(draws);
    }

    public double[] MeanWeights { get; }

    /// <param name="inputs">A whole run of subjects, with a last row of ones.</param>
    /// <param name="targets">Their regressions without the network.</param>
    public void Step(Matrix inputs, Both<Target> targets)
    {
        units[0] = inputs;
        Network.Forward(layers, units, Network.Run);
        for (int output = 0; output < 2; output++)
        {
            targets[output].Predictors.CopyTo(predictors, 0);
            kernels.AddScaled(predictors, 1, units[^1].Row(output));
            (targets[output] with { Predictors = predictors }).Derive(derivatives[^1].Row(output), curvatures);
        }

        PropagateBack();
        Move();
    }

    /// <summary>Zeroes the derivatives of the units that passed nothing on.</summary>
    private static void KeepActive(Span<double> derivatives, ReadOnlySpan<double> units)
    {
        for (int i = 0; i < derivatives.Length; i += Vector<double>.Count)
        {
            var active = Vector.GreaterThan<double>(new(units[i..]), Vector<double>.Zero);
            (new Vector<double>(derivatives[i..]) & active).CopyTo(derivatives[i..]);
        }
    }

    private void DrawFirstWeights(Draws draws)
    {
        for (int layer = 0; layer < layers.Length; layer++)
        {
            var (_, _, rows, columns, _) = layers[layer];
            for (int unit = 0; unit < rows; unit++)
            {
                for (int before = 0; before < columns; before++)
                {
                    double hiddenSpread = before == columns - 1 ? ConstantSpread : 1 / Math.Sqrt(columns);
                    layers[layer][unit, before] =
                        draws.Normal() * (layer == layers.Length - 1 ? OutputSpread : hiddenSpread);
                }
            }
        }
    }

    private void PropagateBack()
    {
        Array.Clear(gradient);
        for (int layer = layers.Length - 1; layer > 0; layer--)
        {
            var earlier = derivatives[layer];
            kernels.AddDots(layerGradients[layer], derivatives[layer + 1], units[layer]);
            earlier.Clear();
            kernels.AddProduct(
                earlier,
                layers[layer].ColumnRange(0, earlier.Rows),
                derivatives[layer + 1],
                transposeA: true
            );
            for (int unit = 0; unit < earlier.Rows; unit++)
            {
                KeepActive(earlier.Row(unit), units[layer].Row(unit));
            }
        }

        kernels.AddDots(layerGradients[0], derivatives[1], units[0]);
    }

    private void Move()
    {
        steps++;
        double penalty = Lasso / batches * Math.Min(1, steps / PenaltyRamp);
        double newShare = 1 / Math.Min(LongestMean, 1 + steps / 4.0);

        // The running means start at 0, which these undo.
        double gradientScale = StepSize / (1 - Math.Pow(GradientMemory, steps));
        double squareScale = 1 / (1 - Math.Pow(SquareMemory, steps));
        for (int k = 0; k < weights.Length; k++)
        {
            double slope = gradient[k] - Math.CopySign(penalty, weights[k]);
            meanGradient[k] += (1 - GradientMemory) * (slope - meanGradient[k]);
            meanSquare[k] += (1 - SquareMemory) * (slope * slope - meanSquare[k]);
            weights[k] += gradientScale * meanGradient[k] / (Math.Sqrt(squareScale * meanSquare[k]) + LeastRoot);
            MeanWeights[k] += newShare * (weights[k] - MeanWeights[k]);
        }
    }
}
