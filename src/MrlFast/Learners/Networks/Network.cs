namespace MrlFast.Learners.Networks;

/// <summary>
/// A small neural network from standardised features to a shift in each of two regressions. Each layer takes the
/// units of the one before and a constant, and all but the last pass on the positive part of their sums.
/// </summary>
/// <param name="Inputs">The first layer's units.</param>
/// <param name="Sizes">The units in each layer, from the inputs to the two outputs.</param>
/// <param name="Weights">
/// Layer by layer, a row for each unit: its weight on each unit before, and then its constant.
/// </param>
internal sealed record Network(Standardised[] Inputs, int[] Sizes, double[] Weights)
{
    /// <summary>Subjects whose units stay in the cache together.</summary>
    public const int Run = 256;

    /// <summary>The weights, or any array of their shape, as a matrix for each layer.</summary>
    public static Matrix[] Layers(int[] sizes, double[] values)
    {
        var layers = new Matrix[sizes.Length - 1];
        for (int layer = 0, offset = 0; layer < layers.Length; layer++)
        {
            layers[layer] = new(values, offset, sizes[layer + 1], sizes[layer] + 1, sizes[layer] + 1);
            offset += layers[layer].Rows * layers[layer].Columns;
        }

        return layers;
    }

    /// <summary>Space for one layer of some subjects: a row for each unit, and then a row of ones.</summary>
    public static Matrix NewUnits(int size, int subjects)
    {
        var units = Matrix.Zeros(size + 1, subjects);
        units.Row(size).Fill(1);
        return units;
    }

    /// <summary>Fills each later layer of <paramref name="units"/> from the first, for so many subjects.</summary>
    public static void Forward(Matrix[] layers, Matrix[] units, int count)
    {
        var kernels = VectorKernels.Best;
        for (int layer = 0; layer < layers.Length; layer++)
        {
            var sums = units[layer + 1].Slice(0, layers[layer].Rows, 0, count);
            sums.Clear();
            kernels.AddProduct(sums, layers[layer], units[layer].ColumnRange(0, count));
            for (int unit = 0; layer + 1 < layers.Length && unit < sums.Rows; unit++)
            {
                kernels.Hinge(sums.Row(unit), sums.Row(unit), knot: 0, slope: 1);
            }
        }
    }

    /// <summary>Writes the first rows of one layer's units, for each column of <paramref name="features"/>.</summary>
    public void WriteLayer(Index layer, Matrix features, Matrix target)
    {
        var layers = Layers(Sizes, Weights);
        var units = Array.ConvertAll(Sizes, size => Scratch.Rent(size + 1, Run));
        foreach (var rented in units)
        {
            rented.Row(rented.Rows - 1).Fill(1);
        }

        for (int first = 0; first < features.Columns; first += Run)
        {
            int count = Math.Min(Run, features.Columns - first);
            for (int input = 0; input < Inputs.Length; input++)
            {
                Inputs[input].Write(features.ColumnRange(first, count), units[0].Row(input));
            }

            Forward(layers, units, count);
            units[layer].Slice(0, target.Rows, 0, count).CopyTo(target.ColumnRange(first, count));
        }

        Array.ForEach(units, Scratch.Return);
    }

    /// <summary>
    /// Writes the two outputs to the rows of <paramref name="outputs"/>, and adds them to the predictors.
    /// </summary>
    public void AddTo(Matrix features, Matrix outputs, Both<double[]> predictors)
    {
        WriteLayer(^1, features, outputs);
        VectorKernels.Best.AddScaled(predictors.Treatment, 1, outputs.Row(0));
        VectorKernels.Best.AddScaled(predictors.Hazard, 1, outputs.Row(1));
    }
}
