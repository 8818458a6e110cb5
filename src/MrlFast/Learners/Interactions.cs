using MrlFast.Learners.Additive;
using MrlFast.Learners.Networks;
using MrlFast.Learners.Products;
using MrlFast.Learners.Trees;
using MrlFast.Numerics;

namespace MrlFast.Learners;

/// <summary>
/// The interactions that two additive regressions lack, as the sum of a network, products and trees. Their features
/// are the covariates, then the indices, and then the network's two outputs, whose soft edges the trees can sharpen.
/// </summary>
/// <param name="Indices">Sums over the covariates.</param>
/// <param name="Network">Null if it did not help.</param>
/// <param name="Products">Of two features each.</param>
/// <param name="Binnings">Per feature, for the trees.</param>
/// <param name="Trees">They come last.</param>
internal sealed record Interactions(
    AdditivePredictor[] Indices,
    Network? Network,
    ProductTerm[] Products,
    Binning[] Binnings,
    Tree[] Trees
)
{
    private const int Outputs = 2;

    private readonly HashSet<int> splitFeatures =
    [
        .. Trees.SelectMany(tree => tree.Splits).Select(split => split.Feature),
    ];

    /// <summary>
    /// The interactions, whose values have been added to <paramref name="targets"/>. Null if none are found.
    /// </summary>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="covariates">The subjects'.</param>
    /// <param name="indices">Further features.</param>
    /// <param name="targets">The regressions so far.</param>
    /// <param name="split">The rows that say when to stop, and the rest.</param>
    /// <param name="draws">Start the network.</param>
    /// <param name="cancellation">Checked often.</param>
    public static Interactions? Fit(
        Matrix subjects,
        Covariate[] covariates,
        AdditivePredictor[] indices,
        Both<Target> targets,
        RowSplit split,
        Draws draws,
        CancellationToken cancellation
    )
    {
        int[] levels =
        [
            .. covariates.Select(covariate => covariate.Levels.Count),
            .. new int[indices.Length + Outputs],
        ];
        var features = Matrix.Zeros(levels.Length, subjects.Columns);
        WriteFeatures(subjects, indices, features);
        var inputs = Standardised.All(features, levels[..^Outputs]);

        // The test of the products is sharp and cheap. If it sees nothing, only the trees get a look.
        var search = new ProductSearch(features, inputs, targets);
        bool suspected = search.FindsAny();
        var network = suspected ? NetworkTrainer.Fit(features, inputs, targets, split, draws, cancellation) : null;
        network?.AddTo(features, OutputRows(features), targets.Map(target => target.Predictors));
        var products = suspected ? search.Fit(cancellation) : [];

        var binnings = new Binning[levels.Length];
        for (int k = 0; k < levels.Length; k++)
        {
            binnings[k] = levels[k] > 0 ? Binning.OfLevels(levels[k]) : Binning.OfNumbers(features.Row(k));
        }

        var binned = BinnedFeatures.Of(binnings, features, _ => true);
        var trees = TreeBoosting.Fit(binned, targets, split, alreadyFound: network is not null, cancellation);
        return network is null && products.Length + trees.Length == 0
            ? null
            : new(indices, network, products, binnings, trees);
    }

    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="shifts">Gain each subject's two values.</param>
    public void AddTo(Matrix subjects, Both<double[]> shifts)
    {
        var features = Scratch.Rent(Binnings.Length, subjects.Columns);
        WriteFeatures(subjects, Indices, features);
        Network?.AddTo(features, OutputRows(features), shifts);
        AddProducts(features, shifts);
        AddTrees(features, shifts);
        Scratch.Return(features);
    }

    private static Matrix OutputRows(Matrix features) => features.RowRange(features.Rows - Outputs, Outputs);

    private static void WriteFeatures(Matrix subjects, AdditivePredictor[] indices, Matrix features)
    {
        int covariates = features.Rows - indices.Length - Outputs;
        subjects.RowRange(SubjectBlock.FirstCovariate, covariates).CopyTo(features);
        for (int k = 0; k < indices.Length; k++)
        {
            indices[k].Evaluate(subjects, features.Row(covariates + k));
        }

        OutputRows(features).Clear();
    }

    private void AddProducts(Matrix features, Both<double[]> shifts)
    {
        var space = Scratch.Rent(2, features.Columns);
        foreach (var (factors, coefficients) in Products)
        {
            ProductTerm.Write(factors, features, space.Row(0), space.Row(1));
            VectorKernels.Best.AddScaled(shifts.Treatment, coefficients.Treatment, space.Row(0));
            VectorKernels.Best.AddScaled(shifts.Hazard, coefficients.Hazard, space.Row(0));
        }

        Scratch.Return(space);
    }

    private void AddTrees(Matrix features, Both<double[]> shifts)
    {
        var binned = BinnedFeatures.Of(Binnings, features, splitFeatures.Contains);
        var leaves = new byte[binned.PaddedCount];
        foreach (var (splits, values) in Trees)
        {
            Tree.FindLeaves(splits, binned, leaves);
            Tree.AddValues(values.Treatment, leaves, shifts.Treatment);
            Tree.AddValues(values.Hazard, leaves, shifts.Hazard);
        }
    }
}
