namespace MrlFast.Learners.Additive;

/// <summary>The prior precision λ of some coefficients: each has the variance 1 / (λ · its roughness).</summary>
/// <param name="pool">Learns λ. Without one, λ stays.</param>
/// <param name="first">λ before anything is learnt.</param>
internal sealed class Penalty(PenaltyPool? pool, double first = PenaltyPool.FirstPrecision)
{
    /// <summary>A logit of 10 per standard deviation is plausible under it, but separation stays finite.</summary>
    public static Penalty Weak { get; } = new(pool: null, first: 0.02);

    /// <summary>For an intercept, which moves with the unit of time.</summary>
    public static Penalty Flat { get; } = new(pool: null, first: 0);

    public PenaltyPool? Pool => pool;

    public double Precision { get; set; } = first;

    /// <summary>One that is learnt from its own coefficients alone.</summary>
    public static Penalty Alone() => new(new());
}

/// <summary>
/// Penalties of one kind, such as those on every covariate's linear part. Each has its own precision λ, drawn around a
/// shared variance s² as in Student's law. Hundreds of useless terms then take s² to 0 and all shrink together, many
/// weak ones keep each other in, and a strong one stands whatever the rest do.
/// </summary>
internal sealed class PenaltyPool
{
    public const double FirstPrecision = 10;

    /// <summary>
    /// ν. Among useless terms, a linear one escapes the pool from about √(4ν + 2) = 3.2 standard errors.
    /// </summary>
    private const double Freedom = 2;

    private const double LeastVariance = 1e-7;
    private const double MostVariance = 1e3;

    private double sharedVariance = 1 / FirstPrecision;

    /// <summary>
    /// A Fellner–Schall step toward the greatest marginal likelihood (Wood and Fasiolo, Biometrics 2017): s² is
    /// multiplied by Σ λ size / Σ df, and then λ = (df + ν) / (size + ν s²).
    /// </summary>
    /// <param name="members">Each with its effective degrees of freedom, and its size Σ roughness · β².</param>
    public void Update(IReadOnlyList<(Penalty Penalty, double Df, double Size)> members)
    {
        double totalDf = members.Sum(member => member.Df);
        double growth = totalDf > 0 ? members.Sum(member => member.Penalty.Precision * member.Size) / totalDf : 0;
        sharedVariance = Math.Clamp(sharedVariance * growth, LeastVariance, MostVariance);
        foreach (var (penalty, df, size) in members)
        {
            penalty.Precision = (Math.Max(df, 0) + Freedom) / (size + Freedom * sharedVariance);
        }
    }
}
