using MrlFast.Numerics;

namespace MrlFast.Learners.Networks;

/// <summary>
/// Corrects two regressions with one network, whose hidden units they share. It learns a smooth interaction of several
/// variables, or a condition on their sum, with far fewer numbers than trees need. Held-out rows say when to stop.
/// </summary>
internal static class NetworkTrainer
{
    private const int FirstHidden = 32;
    private const int SecondHidden = 16;

    /// <summary>With fewer batches the subjects are too few for a network to be worth its time.</summary>
    private const int LeastBatches = 8;

    /// <summary>
    /// The most steps between two looks at the held-out rows. A smaller sample is judged after each pass over it.
    /// </summary>
    private const int StepsPerLook = 400;

    private const int MostLooks = 30;

    /// <summary>The looks without progress after which training ends.</summary>
    private const int Patience = 5;

    /// <summary>The rise in held-out log-likelihood that counts as progress.</summary>
    private const double Progress = 1;

    // The last layer is fitted again, to all rows and all but unpenalised, since shrinkage in both regressions is bias.
    private const double LastLayerPrior = 1;
    private const int LastLayerSteps = 2;

    /// <summary>The network, or null unless it clearly helps. The targets are left as they were.</summary>
    public static Network? Fit(
        Matrix features,
        Standardised[] inputs,
        Both<Target> targets,
        RowSplit split,
        Draws draws,
        CancellationToken cancellation
    )
    {
        if (split.Training.Length < LeastBatches * Network.Run)
        {
            return null;
        }

        int[] sizes = [inputs.Length, FirstHidden, SecondHidden, 2];
        var batches = Batches(features, inputs, targets, split.Training, draws);
        var ascent = new GradientAscent(sizes, batches.Length, draws);
        var judgingFeatures = features.Select([.. Enumerable.Range(0, features.Rows)], split.Judging);
        var judgingTargets = targets.Map(target => target.Select(split.Judging));
        var judge = new HeldOutJudge(judgingTargets);
        var outputs = Matrix.Zeros(2, split.Judging.Length);

        (Network? Network, HeldOutGain Gain) best = default;
        for (int look = 1, lastProgress = 0, step = 0; look <= Math.Min(MostLooks, lastProgress + Patience); look++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int end = step + Math.Min(StepsPerLook, batches.Length); step < end; step++)
            {
                ascent.Step(batches[step % batches.Length].Inputs, batches[step % batches.Length].Targets);
            }

            var network = new Network(inputs, sizes, [.. ascent.MeanWeights]);
            var corrected = judgingTargets.Map(target => target.Copy());
            network.AddTo(judgingFeatures, outputs, corrected.Map(target => target.Predictors));
            var gain = judge.Gain(corrected);
            lastProgress = gain.Total > best.Gain.Total + Progress ? look : lastProgress;
            best = gain.Total > best.Gain.Total ? (network, gain) : best;
        }

        return best.Gain.IsClear ? WithLastLayerRefitted(best.Network!, features, targets) : null;
    }

    /// <summary>The rows in random order, in whole runs.</summary>
    private static (Matrix Inputs, Both<Target> Targets)[] Batches(
        Matrix features,
        Standardised[] inputs,
        Both<Target> targets,
        int[] rows,
        Draws draws
    )
    {
        int[] shuffled = [.. rows];
        Array.Sort(Array.ConvertAll(rows, _ => draws.Uniform()), shuffled);
        var batches = new (Matrix Inputs, Both<Target> Targets)[rows.Length / Network.Run];
        for (int b = 0; b < batches.Length; b++)
        {
            int[] members = shuffled[(b * Network.Run)..((b + 1) * Network.Run)];
            batches[b] = (Network.NewUnits(inputs.Length, Network.Run), targets.Map(target => target.Select(members)));
        }

        var values = new double[features.Columns];
        for (int input = 0; input < inputs.Length; input++)
        {
            inputs[input].Write(features, values);
            for (int b = 0; b < batches.Length; b++)
            {
                var row = batches[b].Inputs.Row(input);
                for (int i = 0; i < row.Length; i++)
                {
                    row[i] = values[shuffled[b * Network.Run + i]];
                }
            }
        }

        return batches;
    }

    private static Network WithLastLayerRefitted(Network network, Matrix features, Both<Target> targets)
    {
        var kernels = VectorKernels.Best;
        var hidden = Matrix.Zeros(SecondHidden + 1, features.Columns);
        network.WriteLayer(^2, features, hidden);
        var lastLayer = Network.Layers(network.Sizes, network.Weights)[^1];
        for (int output = 0; output < 2; output++)
        {
            var target = targets[output].Copy();
            kernels.AddProduct(new(target.Predictors, 1, target.Count), lastLayer.RowRange(output, 1), hidden);
            kernels.AddScaled(
                lastLayer.Row(output),
                1,
                LinearFit.Improve(target, hidden, LastLayerPrior, LastLayerSteps)
            );
        }

        return network;
    }
}
