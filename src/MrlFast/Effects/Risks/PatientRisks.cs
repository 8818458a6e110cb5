using MrlFast.Numerics;

namespace MrlFast.Effects.Risks;

/// <summary>All that follows from one patient's two hazards, with intervals by the delta method.</summary>
/// <param name="pair">The model.</param>
/// <param name="hazards">The patient's.</param>
internal sealed class PatientRisks(HazardPair pair, PatientHazards hazards)
{
    private const double Z = EffectSurface.Normal975;

    private readonly VectorKernels kernels = VectorKernels.Best;

    private readonly Incidence[] arms =
    [
        new(pair.Grid, hazards.Event[0], hazards.Competing[0]),
        new(pair.Grid, hazards.Event[1], hazards.Competing[1]),
    ];

    private int Times => pair.Grid.Times.Length;

    /// <summary>The hazard difference and what follows from it, per unit of treatment.</summary>
    /// <param name="point">From <see cref="HazardGrid.At"/>.</param>
    /// <param name="supported">As in <see cref="Effect"/>.</param>
    /// <param name="causeSpecific">Whether there were competing events.</param>
    public Effect Differences(TimePoint point, bool supported, bool causeSpecific) =>
        EffectCurve.EffectOf(
            point.Time,
            Difference(point.Values),
            Difference(point.Integrals),
            supported,
            causeSpecific
        );

    /// <summary>An effect with the hazard ratio and the risks added.</summary>
    /// <param name="effect">The differences.</param>
    /// <param name="point">From <see cref="HazardGrid.At"/>, at the effect's time.</param>
    public Effect Complete(Effect effect, TimePoint point)
    {
        Standing[] standings = [arms[0].At(point.Time), arms[1].At(point.Time)];
        return effect with
        {
            HazardRatio = HazardRatio(point),
            RiskControl = Risk(0, standings[0]),
            RiskTreated = Risk(1, standings[1]),
            RiskDifference = RiskDifference(standings),
            RmstDifference = TimeGained(standings),
        };
    }

    /// <summary>The normal interval, cut off at what is possible.</summary>
    private static Estimate Within(double limit, double value, double deviation)
    {
        double held = Math.Clamp(value, -limit, limit);
        return new(held, Math.Max(-limit, held - Z * deviation), Math.Min(limit, held + Z * deviation));
    }

    private Estimate Difference(double[] weights)
    {
        var gradient = Gradient.Zero(Times);
        kernels.AddScaled(gradient.Event[0], -1 / pair.DoseGap, weights);
        kernels.AddScaled(gradient.Event[1], 1 / pair.DoseGap, weights);
        double value = (kernels.Dot(weights, hazards.Event[1]) - kernels.Dot(weights, hazards.Event[0])) / pair.DoseGap;
        return Within(double.MaxValue, value, hazards.DoubtAbout(gradient).Deviation);
    }

    /// <summary>The interval is normal for the logarithm.</summary>
    private Estimate HazardRatio(TimePoint point)
    {
        double control = kernels.Dot(point.Values, hazards.Event[0]);
        double treated = kernels.Dot(point.Values, hazards.Event[1]);
        var gradient = Gradient.Zero(Times);
        kernels.AddScaled(gradient.Event[0], -1 / control, point.Values);
        kernels.AddScaled(gradient.Event[1], 1 / treated, point.Values);

        double log = Math.Log(treated / control);
        double halfWidth = Z * hazards.DoubtAbout(gradient).Deviation;
        return new(Math.Exp(log), Math.Exp(log - halfWidth), EffectCurve.BoundedExp(log + halfWidth));
    }

    /// <summary>
    /// The interval is normal for log H, where H = −log(1 − F), and so lies within 0 and 1. Upwards, errors that
    /// add to the hazard only add to H: on the log scale they would take a tiny risk to certainty.
    /// </summary>
    private Estimate Risk(int arm, Standing standing)
    {
        double risk = standing.Risk;
        if (risk is 0 or 1)
        {
            return new(risk, risk, risk);
        }

        double cumulative = NearZero.CumulativeOf(risk);
        var gradient = Gradient.Zero(Times);
        arms[arm].AddRiskGradient(standing, 1 / (1 - risk), gradient.Event[arm], gradient.Competing[arm]);
        var doubt = hazards.DoubtAbout(gradient);
        double lower = NearZero.RiskOf(cumulative * Math.Exp(-Z * doubt.Deviation / cumulative));
        double multiplied = cumulative * EffectCurve.BoundedExp(Z * doubt.Multiplying / cumulative);
        double upper = NearZero.RiskOf(cumulative + double.Hypot(multiplied - cumulative, Z * doubt.Adding));
        return new(risk, Math.Min(lower, risk), Math.Max(upper, risk));
    }

    private Estimate RiskDifference(Standing[] standings)
    {
        var gradient = Gradient.Zero(Times);
        arms[0].AddRiskGradient(standings[0], -1, gradient.Event[0], gradient.Competing[0]);
        arms[1].AddRiskGradient(standings[1], 1, gradient.Event[1], gradient.Competing[1]);
        return Within(1, standings[1].Risk - standings[0].Risk, hazards.DoubtAbout(gradient).Deviation);
    }

    /// <summary>L₀ − L₁ = −∫ (F₁ − F₀) dt.</summary>
    private Estimate TimeGained(Standing[] standings)
    {
        var gradient = Gradient.Zero(Times);
        arms[0].AddLostGradient(standings[0], 1, gradient.Event[0], gradient.Competing[0]);
        arms[1].AddLostGradient(standings[1], -1, gradient.Event[1], gradient.Competing[1]);
        double elapsed = standings[0].Time - pair.Difference.Start;
        return Within(elapsed, standings[0].Lost - standings[1].Lost, hazards.DoubtAbout(gradient).Deviation);
    }
}
