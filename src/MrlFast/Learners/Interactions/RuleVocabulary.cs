using MrlFast.Learners.Additive;
using MrlFast.Numerics;

namespace MrlFast.Learners.Interactions;

/// <summary>The items from which a sample's rules are built, and the scores from which their fits start.</summary>
internal sealed class RuleVocabulary
{
    // A rule takes its items from the strongest covariates.
    private const int MostNumbers = 12;
    private const int MostIndicators = 40;

    /// <summary>
    /// From so many yes-or-no covariates on, their count is a variable too, as in a burden of disease.
    /// </summary>
    private const int FewestCounted = 3;

    /// <summary>One that parts the cohort more evenly, as sex does, is no diagnosis.</summary>
    private const double CommonestCounted = 0.4;

    /// <summary>A starting rule goes from 0.27 to 0.73 over one standard deviation of its score.</summary>
    private const double StartingSharpness = 2;

    /// <summary>Items with less of a starting score, in its standard deviations, are left out of it.</summary>
    private const double LeastWeight = 0.05;

    private const int GuidingRows = 4000;

    private static readonly double[] HingeShares = [0.25, 0.5, 0.75];
    private static readonly double[] CutShares = [0.12, 0.37, 0.63, 0.88];

    private readonly Subjects guide;

    public RuleVocabulary(Subjects sample, Covariate[] covariates, AdditiveDesigns designs)
    {
        guide = sample.Select(RowSlices.Spread(sample.Count, GuidingRows));
        int[] ranked = Array.ConvertAll(designs.MainEffects, effect => effect.Margin.Variable);
        foreach (int c in ranked.Where(c => !covariates[c].IsCategorical))
        {
            Numbers.Add((ScoreItem.Line(new([c], []), designs.Bins[c].Sorted), designs.Bins[c]));
        }

        int Rarer(int c) => covariates[c].Shares[1] <= covariates[c].Shares[0] ? 1 : 0;
        int[] flags = Array.FindAll(ranked, c => covariates[c].Levels.Count == 2);
        int[] counted = Array.FindAll(flags, c => covariates[c].Shares[Rarer(c)] < CommonestCounted);
        var count = new Variable(counted, Array.ConvertAll(counted, Rarer));
        if (
            counted.Length >= FewestCounted
            && BinnedVariable.Of(count.Values(sample), levels: 0) is { Edges.Length: > 0 } bins
        )
        {
            Count = ScoreItem.Line(count, bins.Sorted);
            Numbers.Insert(0, (Count, bins));
        }

        IEnumerable<int> LevelsOf(int c) =>
            flags.Contains(c) ? [Rarer(c)] : Enumerable.Range(0, covariates[c].Levels.Count);
        var indicators = ranked.SelectMany(c => LevelsOf(c).Select(level => new Variable([c], [level])));
        Items =
        [
            .. Numbers.Take(MostNumbers).SelectMany(number => Shapes(number.Line, number.Bins.Sorted)),
            .. indicators.Take(MostIndicators).Select(indicator => new ScoreItem(indicator, 0, 1, Centre: 0, Scale: 1)),
        ];
    }

    /// <summary>The variables that may be cut, from the strongest.</summary>
    public List<(ScoreItem Line, BinnedVariable Bins)> Numbers { get; } = [];

    /// <summary>All that a rule may gain, but for cut-offs.</summary>
    public ScoreItem[] Items { get; }

    private ScoreItem? Count { get; }

    /// <summary>Per number that a rule may use, the cut-off that best parts these rows' residuals.</summary>
    public IEnumerable<ScoreItem> CutOffs(Subjects rows, Residuals residuals) =>
        Numbers
            .Take(MostNumbers)
            .Select(number =>
                (number.Line, Cut: number.Bins.For(number.Line.Variable.Values(rows)).BestCutOff([residuals]))
            )
            .Where(number => number.Cut.Statistic > 0)
            .Select(number => number.Line.As(Shape.CutOff, number.Cut.Edge));

    /// <summary>
    /// Soft cut-offs on a fitted sum of main effects, which a rule leaves its mark on. The sum also comes without its
    /// strongest covariate, often age, which would drown the rest.
    /// </summary>
    public IEnumerable<Rule> StartsFrom(AdditivePredictor index)
    {
        var subjects = guide.Values.ColumnRange(0, guide.Count);
        ScoreItem[] items = Array.FindAll(Items, item => item.Shape is Shape.Line or Shape.Square);
        var columns = Matrix.Zeros(items.Length + 1, guide.Count);
        columns.Row(items.Length).Fill(1);
        for (int j = 0; j < items.Length; j++)
        {
            items[j].Write(subjects, columns.Row(j));
        }

        foreach (var sum in (AdditivePredictor[])[index, index.WithoutStrongest(subjects)])
        {
            var values = new double[guide.Count];
            sum.Evaluate(subjects, values);
            var leastSquares = new Quadratic(
                VectorKernels.Best.Product(columns, values),
                VectorKernels.Best.Dots(columns, columns)
            );
            double[] weights = leastSquares.Penalised([.. items.Select(_ => 1.0), 0]).Step();
            foreach (var start in Starts(items, weights[..^1]))
            {
                yield return start;
            }
        }
    }

    /// <summary>
    /// Soft cut-offs on the sum and the difference of a pair, and of the count and the strongest number.
    /// </summary>
    public IEnumerable<Rule> StartsFrom(Pair? pair)
    {
        ScoreItem? LineOf(MainEffect? effect) =>
            Array.Find(Items, item =>
                item.Variable.Covariates is [var only]
                && only == effect?.Margin.Variable
                && (effect.Size == 1 || !effect.IsFactor)
            );
        (ScoreItem?, ScoreItem?)[] pairs =
        [
            (LineOf(pair?.First), LineOf(pair?.Second)),
            (Count, Numbers.ElementAtOrDefault(1).Line),
        ];
        return pairs.SelectMany(both =>
            both is ({ } a, { } b) ? [.. Starts([a, b], [1, 1]), .. Starts([a, b], [1, -1])] : Array.Empty<Rule>()
        );
    }

    /// <summary>
    /// Soft rules that ask for at least one, two or three of some cut-offs, as a score of points does.
    /// </summary>
    /// <param name="cutOffs">Each with +1 if the point is for lying above it, and −1 if below.</param>
    public static IEnumerable<Rule> StartsFrom((ScoreItem Item, int Sign)[] cutOffs)
    {
        const int MostPoints = 3;
        double forLyingBelow = cutOffs.Count(cutOff => cutOff.Sign < 0);
        for (int points = 1; cutOffs.Length > 1 && points <= Math.Min(MostPoints, cutOffs.Length); points++)
        {
            var rule = new Rule(
                forLyingBelow - points + 0.5,
                [.. cutOffs.Select(cutOff => cutOff.Item)],
                [.. cutOffs.Select(cutOff => (double)cutOff.Sign)]
            );
            yield return rule.Scaled(2 * StartingSharpness);
        }
    }

    private static IEnumerable<ScoreItem> Shapes(ScoreItem line, double[] sorted)
    {
        ScoreItem[] logarithm = line.Low > 0 ? [line.As(Shape.Logarithm)] : [];
        double[] knots = Quantiles.Distinct(Array.ConvertAll(HingeShares, share => Quantiles.Of(sorted, share)));
        var hinges = knots
            .Where(knot => knot > line.Low && knot < line.High)
            .Select(knot => line.As(Shape.Hinge, knot));
        return [line, .. logarithm, line.As(Shape.Square), line.As(Shape.Cube), .. hinges];
    }

    private Rule[] Starts(ScoreItem[] items, double[] weights)
    {
        double[] SortedScores() => Quantiles.Sorted(new Rule(0, items, weights).Scores(guide));
        double[] scores = SortedScores();
        double mean = scores.Average();
        double deviation = Math.Sqrt(scores.Average(score => (score - mean) * (score - mean)));
        if (deviation < 1e-6)
        {
            return [];
        }

        int[] kept = [.. Enumerable.Range(0, items.Length).Where(j => Math.Abs(weights[j]) > LeastWeight * deviation)];
        items = Array.ConvertAll(kept, j => items[j]);
        weights = Array.ConvertAll(kept, j => weights[j] * StartingSharpness / deviation);
        scores = SortedScores();
        return Array.ConvertAll(CutShares, share => new Rule(-Quantiles.Of(scores, share), items, weights));
    }
}
