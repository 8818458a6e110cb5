using MrlFast.Equations.Tilts;

namespace MrlFast.Effects.Risks;

/// <summary>A quantity's derivatives in each arm's hazards: [arm][time of the grid].</summary>
/// <param name="Event">In the event's hazard.</param>
/// <param name="Competing">In the competing hazard.</param>
internal sealed record Gradient(double[][] Event, double[][] Competing)
{
    public static Gradient Zero(int times) => new(PerArm(times), PerArm(times));

    public static double[][] PerArm(int times) => [new double[times], new double[times]];
}

/// <summary>A quantity's standard deviation, in two independent parts.</summary>
/// <param name="Multiplying">From errors that multiply a hazard.</param>
/// <param name="Adding">From errors that add to one.</param>
internal readonly record struct Doubt(double Multiplying, double Adding)
{
    public double Deviation => double.Hypot(Multiplying, Adding);
}

/// <summary>
/// One patient's hazards at the times of a grid, and how each fit's error reaches them. For a treatment x,
/// λ = α exp(η + xθ) + (1 − α) (m + (x − p) τ), where p is the propensity and m the hazard of those with it.
/// </summary>
/// <remarks>
/// η was fitted with θ held, so an error δθ leaves one of −a δθ in it, where a is the mean treatment among events.
/// The rest of its error is independent of θ's, and is the relative error of m. The effect's variance is that of a
/// mixture in which the ratio's fit is right with chance α: α V_ratio + (1 − α) V_difference + α (1 − α) (their gap)².
/// </remarks>
internal sealed class PatientHazards
{
    /// <summary>
    /// A difference may leave an arm no hazard at all. Both are then raised, which keeps the difference, until each has
    /// this share of what the ratio gives it. Set by hand.
    /// </summary>
    private const double LeastShare = 0.05;

    private readonly PairRecipe recipe;
    private readonly Course difference;
    private readonly LogCourses events;
    private readonly LogCourses? competing;

    // The derivatives of the event's hazard in log m, in θ, in τ and in α, and of the competing hazard in its own θ.
    // The middle three carry the roots of their factors in the variance.
    private readonly double[][] byLevel;
    private readonly double[][] byRatio;
    private readonly double[][] byDifference;
    private readonly double[][] byWeight;
    private readonly double[][] byCompetingRatio;

    public PatientHazards(
        PairRecipe recipe,
        double propensity,
        Course difference,
        LogCourses events,
        LogCourses? competing
    )
    {
        (this.recipe, this.difference, this.events, this.competing) = (recipe, difference, events, competing);
        int times = recipe.Times.Length;
        Event = Gradient.PerArm(times);
        Competing = Gradient.PerArm(times);
        byLevel = Gradient.PerArm(times);
        byRatio = Gradient.PerArm(times);
        byDifference = Gradient.PerArm(times);
        byWeight = Gradient.PerArm(times);
        byCompetingRatio = Gradient.PerArm(times);
        for (int k = 0; k < times; k++)
        {
            WriteEvent(k, propensity);
            if (competing is not null)
            {
                WriteCompeting(competing, k, propensity);
            }
        }
    }

    /// <summary>Per arm and time. It is above 0.</summary>
    public double[][] Event { get; }

    /// <summary>Per arm and time. It is 0 without competing events.</summary>
    public double[][] Competing { get; }

    /// <summary>A quantity's standard deviation, by the delta method.</summary>
    public Doubt DoubtAbout(Gradient gradient)
    {
        double ofLevel = events.Control.Deviation(Chain(gradient.Event, byLevel));
        double ofRatio = events.Ratio.Deviation(Chain(gradient.Event, byRatio));
        double ofDifference = difference.Deviation(Chain(gradient.Event, byDifference));
        double ofGap = Chain(gradient.Event, byWeight).Sum();
        var doubt = new Doubt(double.Hypot(ofLevel, ofRatio), double.Hypot(ofDifference, ofGap));
        if (competing is null)
        {
            return doubt;
        }

        double ofCompetingLevel = competing.Control.Deviation(Chain(gradient.Competing, Competing));
        double ofCompetingRatio = competing.Ratio.Deviation(Chain(gradient.Competing, byCompetingRatio));
        double ofCompeting = double.Hypot(ofCompetingLevel, ofCompetingRatio);
        return doubt with { Multiplying = double.Hypot(doubt.Multiplying, ofCompeting) };
    }

    /// <summary>Per time, the chain rule's sum over the arms.</summary>
    private static double[] Chain(double[][] outer, double[][] inner)
    {
        var products = new double[outer[0].Length];
        for (int k = 0; k < products.Length; k++)
        {
            products[k] = outer[0][k] * inner[0][k] + outer[1][k] * inner[1][k];
        }

        return products;
    }

    /// <summary>m and a.</summary>
    private (double Level, double EventShare) Pooled(double logHazard, double logRatio, double propensity)
    {
        if (recipe.ManyDoses)
        {
            return (Tilt.Hazard(logHazard, logRatio, propensity), propensity);
        }

        double fromTreated = propensity * Tilt.Hazard(logHazard, logRatio, 1);
        double level = (1 - propensity) * Tilt.Hazard(logHazard, logRatio, 0) + fromTreated;
        return (level, fromTreated / level);
    }

    private void WriteEvent(int k, double propensity)
    {
        double logHazard = events.Control.Values[k];
        double logRatio = events.Ratio.Values[k];
        double weight = recipe.WeightAt(
            Tilt.Hazard(logHazard, logRatio, recipe.Compared.Control),
            Tilt.Hazard(logHazard, logRatio, recipe.Compared.Treated)
        );
        var (level, eventShare) = Pooled(logHazard, logRatio, propensity);

        Span<double> floors = stackalloc double[2];
        for (int arm = 0; arm < 2; arm++)
        {
            double treatment = recipe.Compared.Of(arm);
            double excessDose = (treatment - propensity) * recipe.DoseRange;
            double onRatio = Tilt.Hazard(logHazard, logRatio, treatment);
            double onDifference = level + excessDose * difference.Values[k];
            Event[arm][k] = weight * onRatio + (1 - weight) * onDifference;
            byLevel[arm][k] = weight * onRatio + (1 - weight) * level;
            byRatio[arm][k] = Math.Sqrt(weight) * onRatio * (treatment - eventShare);
            byDifference[arm][k] = Math.Sqrt(1 - weight) * excessDose;
            byWeight[arm][k] = Math.Sqrt(weight * (1 - weight)) * (onRatio - onDifference);
            floors[arm] = LeastShare * onRatio;
        }

        double lift = Math.Max(0, Math.Max(floors[0] - Event[0][k], floors[1] - Event[1][k]));
        for (int arm = 0; arm < 2; arm++)
        {
            // Rounding may leave a sum below the floor.
            Event[arm][k] = Math.Max(Event[arm][k] + lift, floors[arm]);
        }
    }

    private void WriteCompeting(LogCourses courses, int k, double propensity)
    {
        double logHazard = courses.Control.Values[k];
        double logRatio = courses.Ratio.Values[k];
        double eventShare = Pooled(logHazard, logRatio, propensity).EventShare;
        for (int arm = 0; arm < 2; arm++)
        {
            double treatment = recipe.Compared.Of(arm);
            Competing[arm][k] = Tilt.Hazard(logHazard, logRatio, treatment);
            byCompetingRatio[arm][k] = Competing[arm][k] * (treatment - eventShare);
        }
    }
}
