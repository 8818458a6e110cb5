namespace MrlFast.Learners.Trees;

/// <summary>
/// Corrects two regressions with one sequence of trees. Some of the rows grow the trees, and the held-out rest decide
/// whether to keep them and when to stop. All rows then set the leaves' values.
/// </summary>
/// <remarks>
/// It goes somewhat past the best held-out fit, on purpose. The two regressions' noise is independent and adds no bias
/// to the effect, while whatever both leave unfitted does.
/// </remarks>
internal static class TreeBoosting
{
    private const int MostTrees = 100;

    /// <summary>The trees without a new best held-out fit after which the search ends.</summary>
    private const int Patience = 6;

    /// <summary>The share of a leaf's Newton step that is taken.</summary>
    private const double LearningRate = 0.3;

    /// <summary>The steps that each tree's leaves take on all rows.</summary>
    private const int Sweeps = 3;

    /// <summary>The longest Newton step, beyond which its quadratic approximation means little.</summary>
    private const double LongestStep = 2;

    /// <summary>The trees, whose values have been added to <paramref name="targets"/>. There may be none.</summary>
    /// <param name="features">Of all rows.</param>
    /// <param name="targets">The regressions so far.</param>
    /// <param name="split">The rows that grow the trees, and those that judge them.</param>
    /// <param name="alreadyFound">
    /// Whether interactions are known to be there, so that the trees need not prove it.
    /// </param>
    /// <param name="cancellation">Checked at each tree.</param>
    public static Tree[] Fit(
        BinnedFeatures features,
        Both<Target> targets,
        RowSplit split,
        bool alreadyFound,
        CancellationToken cancellation
    )
    {
        Rows Part(int[] rows) => new(features.Select(rows), targets.Map(target => target.Select(rows)));
        var (structures, gain) = Search(Part(split.Training), Part(split.Judging), cancellation);
        if (!gain.IsClear && !alreadyFound)
        {
            return [];
        }

        var all = new Rows(features, targets);
        Tree[] trees =
        [
            .. structures.Select(splits => new Tree(
                splits,
                new(new double[splits.Length + 1], new double[splits.Length + 1])
            )),
        ];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            foreach (var tree in trees)
            {
                cancellation.ThrowIfCancellationRequested();
                all.Derive();
                var step = all.Step(tree.Splits);
                VectorKernels.Best.AddScaled(tree.Values.Treatment, 1, step.Values.Treatment);
                VectorKernels.Best.AddScaled(tree.Values.Hazard, 1, step.Values.Hazard);
            }
        }

        return trees;
    }

    private static (List<Split[]> Structures, HeldOutGain Gain) Search(
        Rows growing,
        Rows judging,
        CancellationToken cancellation
    )
    {
        var grower = new TreeGrower(growing.Features);
        var structures = new List<Split[]>();
        var judge = new HeldOutJudge(judging.Targets);
        (int Trees, HeldOutGain Gain) best = default;
        while (structures.Count < Math.Min(MostTrees, 2 * best.Trees + Patience))
        {
            cancellation.ThrowIfCancellationRequested();
            growing.Derive();
            var splits = grower.Grow(growing.Gradients, growing.Curvatures);
            if (splits.Length == 0)
            {
                break;
            }

            structures.Add(splits);
            judging.Add(growing.Step(splits));

            var gain = judge.Gain(judging.Targets);
            best = gain.Total > best.Gain.Total ? (structures.Count, gain) : best;
        }

        return (structures, best.Gain);
    }

    /// <summary>Some rows' features and regressions, with the work space for one tree.</summary>
    private sealed class Rows(BinnedFeatures features, Both<Target> targets)
    {
        private readonly byte[] leaves = new byte[features.PaddedCount];

        public BinnedFeatures Features => features;

        public Both<Target> Targets => targets;

        public Both<double[]> Gradients { get; } = targets.Map(target => new double[target.Count]);

        public Both<double[]> Curvatures { get; } = targets.Map(target => new double[target.Count]);

        public void Derive()
        {
            targets.Treatment.Derive(Gradients.Treatment, Curvatures.Treatment);
            targets.Hazard.Derive(Gradients.Hazard, Curvatures.Hazard);
        }

        /// <summary>Takes a step in each leaf from the current derivatives, and returns it as a tree.</summary>
        public Tree Step(Split[] splits)
        {
            Tree.FindLeaves(splits, features, leaves);
            var tree = new Tree(splits, new(LeafValues(0, splits.Length + 1), LeafValues(1, splits.Length + 1)));
            AddValues(tree);
            return tree;
        }

        public void Add(Tree tree)
        {
            Tree.FindLeaves(tree.Splits, features, leaves);
            AddValues(tree);
        }

        private void AddValues(Tree tree)
        {
            Tree.AddValues(tree.Values.Treatment, leaves, targets.Treatment.Predictors);
            Tree.AddValues(tree.Values.Hazard, leaves, targets.Hazard.Predictors);
        }

        /// <summary>Newton steps G/(H + κ), damped by the learning rate.</summary>
        private double[] LeafValues(int target, int count)
        {
            var gradients = new double[count];
            var curvatures = new double[count];
            ReadOnlySpan<double> rowGradients = Gradients[target];
            ReadOnlySpan<double> rowCurvatures = Curvatures[target];
            for (int row = 0; row < rowGradients.Length; row++)
            {
                gradients[leaves[row]] += rowGradients[row];
                curvatures[leaves[row]] += rowCurvatures[row];
            }

            var values = new double[count];
            for (int leaf = 0; leaf < count; leaf++)
            {
                values[leaf] =
                    LearningRate
                    * Math.Clamp(gradients[leaf] / (curvatures[leaf] + TreeGrower.Prior), -LongestStep, LongestStep);
            }

            return values;
        }
    }
}
