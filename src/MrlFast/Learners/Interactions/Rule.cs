using System.Numerics.Tensors;
using MrlFast.Learners.Additive;

namespace MrlFast.Learners.Interactions;

/// <summary>
/// A cut-off on a score, as doctors use: expit(s), where s = intercept + Σ weight · item. Large weights make it sharp.
/// With cut-offs among its items it also states conditions that must hold together.
/// </summary>
internal sealed class Rule(double intercept, ScoreItem[] items, double[] weights) : Term
{
    /// <summary>From this score on, the rule is 0 or 1 to the last digit.</summary>
    private const double Certain = 40;

    public double Intercept => intercept;

    public ScoreItem[] Items => items;

    public double[] Weights => weights;

    public override double[] Roughness { get; } = [1];

    /// <summary>The rule that is just one <see cref="Shape.CutOff"/>.</summary>
    public static Rule Of(ScoreItem cutOff) => new(-Certain, [cutOff], [2 * Certain]);

    public static void Expit(Span<double> scores)
    {
        TensorPrimitives.MaxNumber(scores, -Certain, scores);
        TensorPrimitives.MinNumber(scores, Certain, scores);
        TensorPrimitives.Sigmoid(scores, scores);
    }

    /// <summary>The same boundary, sharper or softer.</summary>
    public Rule Scaled(double factor) =>
        new(intercept * factor, items, Array.ConvertAll(weights, weight => weight * factor));

    public Rule Without(Func<ScoreItem, bool> goes) =>
        new(intercept, [.. items.Where(item => !goes(item))], [.. weights.Where((_, j) => !goes(items[j]))]);

    public Rule WithKnot(int place, double knot) =>
        new(intercept, [.. items.Select((item, j) => j == place ? item with { Knot = knot } : item)], weights);

    public double[] Scores(Subjects rows)
    {
        var scores = new double[rows.Count];
        WriteScores(rows.Values.ColumnRange(0, rows.Count), scores);
        return scores;
    }

    public override void Write(Matrix subjects, Matrix functions)
    {
        WriteScores(subjects, functions.Row(0));
        Expit(functions.Row(0));
    }

    public override IFunction Combine(double[] coefficients) => new Multiple(this, coefficients[0]);

    private void WriteScores(Matrix subjects, Span<double> scores)
    {
        var values = Scratch.Rent(1, subjects.Columns);
        scores.Fill(intercept);
        foreach (var (item, weight) in items.Zip(weights))
        {
            item.Write(subjects, values.Row(0));
            VectorKernels.Best.AddScaled(scores, weight, values.Row(0));
        }

        Scratch.Return(values);
    }

    private sealed record Multiple(Rule Rule, double Coefficient) : IFunction
    {
        public void AddTo(Span<double> target, Matrix subjects)
        {
            var values = Scratch.Rent(1, subjects.Columns);
            Rule.Write(subjects, values);
            VectorKernels.Best.AddScaled(target, Coefficient, values.Row(0));
            Scratch.Return(values);
        }
    }
}
