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

    /// <summary>The logit of each subject's chance of treatment when they entered.</summary>
    /// <param name="subjects">In the rows of <see cref="Subjects.Values"/>.</param>
    /// <param name="covariates">Their number.</param>
    /// <param name="entries">Per subject.</param>
    internal virtual double[] LogOddsAtEntry(Matrix subjects, int covariates, ReadOnlySpan<double> entries)
    {
        var values = new double[covariates];
        var logOdds = new double[subjects.Columns];
        for (int i = 0; i < logOdds.Length; i++)
        {
            double chance = Checked(Subject.In(subjects, i, values), entries[i]).Propensity;
            logOdds[i] = Math.Log(chance / (1 - chance));
        }

        return logOdds;
    }

    /// <summary><see cref="Evaluate"/>, for a caller who needs the propensity to be one.</summary>
    internal NuisanceValue Checked(Subject subject, double time) =>
        Evaluate(subject, time) is var value && value.Propensity is >= 0 and <= 1
            ? value
            : throw Unusable(subject.Row, time, value);

    internal static InputException Unusable(long row, double time, NuisanceValue value) =>
        new(
            Invariant($"The nuisance model gave a propensity of {value.Propensity} and a hazard of {value.Hazard} ")
                + Invariant($"for subject {row + 1} at time {time}. ")
                + "A propensity is from 0 to 1, and a hazard is finite and not negative. "
                + "Bound the model's values, or use another --nuisance."
        );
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

    /// <summary>Their place among the <see cref="Subjects.Owners"/>. One whom a user made is none of those.</summary>
    internal long Owner { get; private init; } = -1;

    /// <summary>One column of <see cref="Subjects.Values"/>, whose covariates are copied to a buffer.</summary>
    internal static Subject In(Matrix subjects, int column, Span<double> buffer)
    {
        for (int c = 0; c < buffer.Length; c++)
        {
            buffer[c] = subjects[SubjectBlock.FirstCovariate + c, column];
        }

        int numbers = SubjectBlock.FirstCovariate + buffer.Length;
        return new((long)subjects[numbers, column], buffer) { Owner = (long)subjects[numbers + 1, column] };
    }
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
