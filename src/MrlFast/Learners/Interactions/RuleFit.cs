using MrlFast.Numerics;

namespace MrlFast.Learners.Interactions;

/// <summary>
/// Fits one rule to both regressions at once, by Levenberg and Marquardt's damped Gauss–Newton steps. Each regression
/// gains γ · expit(s), with its own γ and the shared score s. Its main effects have taken up part of the rule, so they
/// move too.
/// </summary>
internal sealed class RuleFit
{
    /// <summary>The prior precision of a change in γ or a main effect.</summary>
    private const double LinearPrior = 1;

    /// <summary>That of a weight. It only keeps the weights finite where the data are separated.</summary>
    private const double WeightPrior = 1e-5;

    // The damping is a share of the information that the weights would have if the main effects stood still.
    private const double FirstDamping = 0.01;
    private const double TestDamping = 0.001;
    private const double DampingFactor = 5;
    private const int MostAttempts = 4;

    /// <summary>Gauss–Newton steps sharpen a rule slowly, so each also tries to multiply the score by this.</summary>
    private const double Sharpening = 1.4;

    private const double Hardening = 8;

    /// <summary>A step that gains less log-likelihood is the last.</summary>
    private const double Tolerance = 1;

    /// <summary>Log-likelihoods that differ by less are equal, so that rounding error decides nothing.</summary>
    private const double Rounding = 1e-6;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly RuleRows rows;
    private readonly Workers workers;
    private double damping = FirstDamping;
    private State state;

    /// <param name="rows">The regressions as they stand.</param>
    /// <param name="start">The rule to start from.</param>
    /// <param name="strengths">Per regression, the γ with which it already holds that rule.</param>
    /// <param name="workers">The threads.</param>
    public RuleFit(RuleRows rows, Rule start, double[] strengths, Workers workers)
    {
        (this.rows, this.workers) = (rows, workers);
        state = new(
            start,
            rows.ValuesOf(start),
            strengths,
            rows.Targets,
            rows.Targets.Sum(target => target.LogLikelihood())
        );
        FitLinearParts();
    }

    public Rule Rule => state.Rule;

    /// <summary>The mean of f (1 − f) over these rows.</summary>
    public double Blur => Slopes().Average();

    /// <summary>Less the price of the rule's items.</summary>
    public double LogLikelihood => Priced(state);

    /// <summary>The coefficients that each regression has for itself: its main effects', and then γ.</summary>
    private int Linear => rows.MainEffects.Rows + 1;

    /// <summary>
    /// Multiplies the score, whatever that costs. A sharp rule feels only the rows at its boundary, and sticks.
    /// </summary>
    public void Rescale(double factor) => state = Moved(Rule.Scaled(factor), linearSteps: null);

    /// <summary>
    /// Makes the rule all but 0 or 1 if that costs nothing. On a few distinct scores, a soft rule with a larger γ fits
    /// as well, and no step would find the sharp one.
    /// </summary>
    public void Harden()
    {
        var soft = state;
        Rescale(Hardening);
        FitLinearParts();
        state = state.LogLikelihood > soft.LogLikelihood - ItemChoice.Price ? state : soft;
    }

    /// <summary>
    /// Tries a cut-off in place of each number's smooth items. A steep line imitates one so well that no small step
    /// leads from the one to the other.
    /// </summary>
    public void TryCutOffs()
    {
        var smooth = Rule.Items.Where(item => item.Shape != Shape.CutOff && !item.Variable.IsIndicator);
        foreach (var line in smooth.DistinctBy(item => item.Variable).Where(line => Rule.Items.Contains(line)))
        {
            var before = state;
            double[] values = line.Variable.Values(rows.Subjects);
            double knot = new WeightedValues([.. values], Slopes()).Quantile(0.5);
            var others = Rule.Without(item => item.Variable == line.Variable);
            double[] parts = Rule.Scores(rows.Subjects);
            kernels.AddScaled(parts, -1, others.Scores(rows.Subjects));
            double MeanPart(bool above) => parts.Where((_, i) => values[i] >= knot == above).DefaultIfEmpty().Average();
            var (low, high) = (MeanPart(above: false), MeanPart(above: true));
            state = Moved(
                new(
                    others.Intercept + low,
                    [.. others.Items, line.As(Shape.CutOff, knot)],
                    [.. others.Weights, high - low]
                ),
                linearSteps: null
            );
            PlaceCutOffs();
            Climb(mostSteps: 2, sharpens: true);
            state = Priced(state) > Priced(before) ? state : before;
        }
    }

    /// <summary>
    /// Tries the rule without each item in turn. Wald's test knows only the rows at a sharp rule's boundary.
    /// </summary>
    public void DropNeedlessItems()
    {
        foreach (var item in Rule.Items.Where(_ => Rule.Items.Length > 1))
        {
            Keep(Moved(Rule.Without(other => other == item), linearSteps: null));
        }
    }

    /// <summary>Moves the weights of the items that the rule has.</summary>
    public void Climb(int mostSteps, bool sharpens)
    {
        for (int step = 0; step < mostSteps; step++)
        {
            double before = state.LogLikelihood;
            var linear = Linearise(Rule.Items);
            for (int attempt = 0; attempt < MostAttempts && state.LogLikelihood == before; attempt++)
            {
                bool moved = TryStep(linear, Rule.Items, Profile(linear, Rule.Items, damping).Step());
                damping *= moved ? 1 / DampingFactor : DampingFactor;
            }

            if (sharpens)
            {
                Keep(Moved(Rule.Scaled(Sharpening), linearSteps: null));
            }

            if (state.LogLikelihood - before < Tolerance)
            {
                return;
            }
        }
    }

    /// <summary>Adds the items that Rao's test calls for, and drops those that Wald's finds needless.</summary>
    /// <returns>Whether any was added.</returns>
    public bool ReviseItems(RuleVocabulary vocabulary)
    {
        ScoreItem[] held = Rule.Items;
        ScoreItem[] all = [.. held.Union(vocabulary.Items).Union(vocabulary.CutOffs(rows.Subjects, ScoreResiduals()))];
        var wide = Linearise(all);
        int[] chosen = ItemChoice.Widened(Profile(wide, all, TestDamping), all, held.Length);
        ScoreItem[] items = Array.ConvertAll(chosen[1..], j => all[j - 1]);
        var linear = Array.ConvertAll(wide, own =>
            own.Select([.. Quadratic.Range(0, Linear), .. chosen.Select(j => Linear + j)])
        );
        var profile = Profile(linear, items, TestDamping);
        damping = FirstDamping;
        if (
            !TryStep(linear, items, ItemChoice.PrunedStep(profile, items, WeightsOf(items)))
            && items.Length > held.Length
        )
        {
            state = state with { Rule = new(Rule.Intercept, items, WeightsOf(items)[1..]) };
        }

        return Rule.Items.Except(held).Any();
    }

    /// <summary>
    /// Moves each cut-off to its best place. A step has no slope to follow, so this sums what each row gains by lying
    /// above it, from the highest value down.
    /// </summary>
    public void PlaceCutOffs()
    {
        foreach (int j in Enumerable.Range(0, Rule.Items.Length).Where(j => Rule.Items[j].Shape == Shape.CutOff))
        {
            double[] LogLikelihoods(double knot)
            {
                var targets = Moved(Rule.WithKnot(j, knot), linearSteps: null).Targets;
                return [.. targets[0].LogLikelihoods().Zip(targets[1].LogLikelihoods(), (a, b) => a + b)];
            }

            double[] gains = LogLikelihoods(double.NegativeInfinity);
            kernels.AddScaled(gains, -1, LogLikelihoods(double.PositiveInfinity));
            double[] values = Rule.Items[j].Variable.Values(rows.Subjects);
            Array.Sort(values, gains);
            var (best, total) = ((Rule.Items[j].Knot, Gain: double.MinValue), 0.0);
            for (int i = values.Length - 1; i > 0; i--)
            {
                total += gains[i];
                best =
                    values[i - 1] < values[i] && total > best.Gain + Rounding
                        ? ((values[i - 1] + values[i]) / 2, total)
                        : best;
            }

            Keep(Moved(Rule.WithKnot(j, best.Knot), linearSteps: null));
        }
    }

    private static double Priced(State candidate) =>
        candidate.LogLikelihood - candidate.Rule.Items.Sum(ItemChoice.PriceOf);

    /// <summary>The intercept, and then each item's weight, which is 0 for one that the rule lacks.</summary>
    private double[] WeightsOf(ScoreItem[] items) =>
        [Rule.Intercept, .. Rule.Weights, .. new double[items.Length - Rule.Items.Length]];

    /// <summary>Takes a step in the weights, and the main effects' and γ's answer to it, if that does better.</summary>
    private bool TryStep(Quadratic[] linear, ScoreItem[] items, double[] step)
    {
        double[] Answer(Quadratic own, double strength)
        {
            var alone = own.Select(Quadratic.Range(0, Linear));
            kernels.AddScaled(
                alone.Score,
                -strength,
                kernels.Product(own.Information.Slice(0, Linear, Linear, step.Length), step)
            );
            return alone.Step();
        }

        double[] weights = [.. WeightsOf(items).Zip(step, (weight, change) => weight + change)];
        int[] kept = [.. Enumerable.Range(0, items.Length).Where(j => weights[j + 1] != 0)];
        var rule = new Rule(
            weights[0],
            Array.ConvertAll(kept, j => items[j]),
            Array.ConvertAll(kept, j => weights[j + 1])
        );
        return Keep(Moved(rule, [.. linear.Zip(state.Strengths, Answer)]));
    }

    /// <summary>One Newton step in the main effects and γ.</summary>
    private void FitLinearParts() =>
        Keep(Moved(Rule, Array.ConvertAll(Linearise([]), own => own.Select(Quadratic.Range(0, Linear)).Step())));

    private bool Keep(State candidate)
    {
        bool isBetter = Priced(candidate) > Priced(state) + Rounding;
        state = isBetter ? candidate : state;
        return isBetter;
    }

    private State Moved(Rule rule, double[][]? linearSteps)
    {
        double[] values = rows.ValuesOf(rule);
        double[] strengths = [.. state.Strengths.Select((strength, r) => strength + (linearSteps?[r][^1] ?? 0))];
        var moved = workers.Map(strengths.Length, r =>
        {
            double[] predictors = [.. state.Targets[r].Predictors];
            kernels.AddScaled(predictors, -state.Strengths[r], state.Values);
            kernels.AddScaled(predictors, strengths[r], values);
            for (int j = 0; linearSteps is not null && j < rows.MainEffects.Rows; j++)
            {
                kernels.AddScaled(predictors, linearSteps[r][j], rows.MainEffects.Row(j));
            }

            var target = state.Targets[r] with { Predictors = predictors };
            return (Target: target, LogLikelihood: target.LogLikelihood());
        });
        return new(rule, values, strengths, [.. moved.Select(own => own.Target)], moved.Sum(own => own.LogLikelihood));
    }

    /// <summary>
    /// Per regression, the derivatives in its <see cref="Linear"/> coefficients, and then in f (1 − f) times 1 and each
    /// item, for the rule's values f. Those last are its derivatives in the weights, over γ.
    /// </summary>
    private Quadratic[] Linearise(ScoreItem[] items)
    {
        int size = Linear + 1 + items.Length;
        double[] slopes = Slopes();
        double[][] itemValues = Array.ConvertAll(items, rows.ValuesOf);
        double[] priors = [.. Enumerable.Repeat(LinearPrior, Linear), .. new double[1 + items.Length]];
        return workers.Map(state.Targets.Length, r =>
        {
            var (gradients, curvatures) = state.Targets[r].Residuals();
            var sums = RowSlices.Sum(slopes.Length, size, workers with { Threads = 1 }, (first, count, into) =>
            {
                var columns = Scratch.RentAligned(size, count);
                rows.MainEffects.ColumnRange(first, count).CopyTo(columns);
                state.Values.AsSpan(first, count).CopyTo(columns.Row(Linear - 1));
                slopes.AsSpan(first, count).CopyTo(columns.Row(Linear));
                for (int j = 0; j < items.Length; j++)
                {
                    kernels.Multiply(
                        columns.Row(Linear + 1 + j),
                        columns.Row(Linear),
                        itemValues[j].AsSpan(first, count)
                    );
                }

                RowSlices.AddWeighted(into, columns, gradients.AsSpan(first, count), curvatures.AsSpan(first, count));
                Scratch.Return(columns);
                return 0;
            });
            return sums.Derivatives.Penalised(priors);
        });
    }

    /// <summary>Both regressions' damped likelihood of the intercept and the weights.</summary>
    private Quadratic Profile(Quadratic[] linear, ScoreItem[] items, double share)
    {
        int[] ofWeights = Quadratic.Range(Linear, items.Length + 1);
        var total = Quadratic.Zeros(ofWeights.Length);
        foreach (var (own, strength) in linear.Zip(state.Strengths))
        {
            var profile = own.Profile(Quadratic.Range(0, Linear)).Select(ofWeights);
            kernels.AddScaled(total.Score, strength, profile.Score);
            kernels.AddScaled(total.Information, strength * strength, profile.Information);
            kernels.AddScaled(total.Information, strength * strength * share, own.Select(ofWeights).Information);
        }

        return total.Penalised([.. ofWeights.Select(_ => WeightPrior)], WeightsOf(items));
    }

    /// <summary>f (1 − f): how fast each row's value f moves with its score.</summary>
    private double[] Slopes() => Array.ConvertAll(state.Values, value => value * (1 - value));

    /// <summary>Both regressions' derivatives in each row's score.</summary>
    private Residuals ScoreResiduals()
    {
        double[] slopes = Slopes();
        var joint = new Residuals(new double[slopes.Length], new double[slopes.Length]);
        foreach (var (own, strength) in state.Targets.Select(target => target.Residuals()).Zip(state.Strengths))
        {
            kernels.AddScaledProduct(joint.Gradients, strength, slopes, own.Gradients, []);
            kernels.AddScaledProduct(joint.Curvatures, strength * strength, slopes, slopes, own.Curvatures);
        }

        return joint;
    }

    /// <param name="Rule">The rule.</param>
    /// <param name="Values">Its value in each row.</param>
    /// <param name="Strengths">Per regression, γ.</param>
    /// <param name="Targets">The regressions with it.</param>
    /// <param name="LogLikelihood">Of both.</param>
    private sealed record State(Rule Rule, double[] Values, double[] Strengths, Target[] Targets, double LogLikelihood);
}
