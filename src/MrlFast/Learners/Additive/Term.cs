using MrlFast.Numerics;

namespace MrlFast.Learners.Additive;

/// <summary>A fitted function of the covariates.</summary>
internal interface IFunction
{
    /// <summary>Adds its value for each of the subjects, who are in the rows of a <see cref="SubjectBlock"/>.</summary>
    void AddTo(Span<double> target, Matrix subjects);
}

/// <summary>A few functions of the covariates that enter a regression together.</summary>
internal abstract class Term
{
    /// <summary>Per function: its penalty, relative to the others'. A linear main effect has 0.</summary>
    public abstract double[] Roughness { get; }

    public int Size => Roughness.Length;

    /// <summary>Writes a row for each function, and a column for each subject.</summary>
    public abstract void Write(Matrix subjects, Matrix functions);

    /// <summary>The functions' sum with these coefficients, in a form that is quick to evaluate.</summary>
    public abstract IFunction Combine(double[] coefficients);
}

/// <summary>
/// One covariate's splines, or its levels' contrasts. Many levels shrink together, as a random effect.
/// </summary>
internal sealed class MainEffect(SmoothMargin smooth) : Term
{
    public Margin Margin => smooth.Margin;

    public bool IsFactor => Margin.Splines is null;

    public override double[] Roughness { get; } =
        smooth.Margin is { Splines: null, Size: > 1 and var size }
            ? [.. Enumerable.Repeat(1.0, size)]
            : smooth.Roughness;

    /// <summary>A spline's smoothest functions. A factor keeps all of its own.</summary>
    public MainEffect Smoothest(int count)
    {
        int size = IsFactor ? Size : Math.Min(Size, count);
        var margin = new Margin(Margin.Variable, Margin.Knots, Margin.Tails, Margin.Transform.ColumnRange(0, size));
        return new(new(margin, smooth.Roughness[..size]));
    }

    public override void Write(Matrix subjects, Matrix functions) =>
        Margin.EvaluateAll(subjects.Row(SubjectBlock.FirstCovariate + Margin.Variable), functions);

    public override IFunction Combine(double[] coefficients) => AdditiveFunction.Of(Margin, coefficients);
}
