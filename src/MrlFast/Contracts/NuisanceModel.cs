namespace MrlFast;

/// <summary>One fold's nuisance functions. Its methods are called on several threads at once.</summary>
public abstract class NuisanceModel
{
    /// <summary>Every time at which a function jumps or bends. Between them the functions must be smooth.</summary>
    public virtual IReadOnlyList<double> Breaks => [];

    internal virtual NuisanceForm Form => NuisanceForm.Table;

    /// <summary>
    /// The functions at a time during the subject's follow-up. At a break, they are the values just before it.
    /// </summary>
    public abstract NuisanceValue Evaluate(Subject subject, double time);

    /// <summary>
    /// The jump in the cumulative marginal hazard at one of the <see cref="Breaks"/>, as in a Nelson–Aalen estimate or
    /// a forest.
    /// </summary>
    public virtual double Jump(Subject subject, double time) => 0;
}

/// <summary>A subject whose nuisance values are wanted.</summary>
/// <param name="row">The position among the rows that the fit uses, from 0.</param>
/// <param name="covariates">In the order of <see cref="TrainingData.Covariates"/>.</param>
public readonly ref struct Subject(long row, ReadOnlySpan<double> covariates)
{
    /// <summary>The position among the rows that the fit uses, from 0.</summary>
    public long Row { get; } = row;

    /// <summary>In the order of <see cref="TrainingData.Covariates"/>. A category is the index of its level.</summary>
    public ReadOnlySpan<double> Covariates { get; } = covariates;
}

/// <summary>The nuisance functions at one time, for one subject.</summary>
/// <param name="Propensity">ρ: the mean treatment among such subjects at risk, from 0 to 1.</param>
/// <param name="Hazard">λₘ: their hazard whatever the treatment, without its jumps.</param>
public readonly record struct NuisanceValue(double Propensity, double Hazard)
{
    /// <summary>
    /// v = (1 − ρ) λ₁ + ρ λ₀, for the adaptive method's weights. It is λₘ unless set, which costs precision but adds no
    /// bias.
    /// </summary>
    public double Variance { get; init; } = Hazard;
}
