using MrlFast.Numerics;

namespace MrlFast.Populations;

/// <summary>
/// Gives a population's estimates their pointwise intervals at one level, and all that follows from them.
/// </summary>
internal sealed class PopulationIntervals(Confidence confidence)
{
    /// <summary>A difference of risks lies within ±1, and a difference of two such within ±2.</summary>
    private const double MostDifference = 1;
    private const double MostGain = 2;

    /// <summary>Only the estimates are read, and the bands stay as they are.</summary>
    public ModelSummary Complete(ModelSummary summary, PopulationErrors errors)
    {
        PopulationEffect[] effects = [.. summary.PopulationEffects.Zip(errors.Effects, Effect)];
        var population = summary.Population!;
        var ratio = effects.First(effect => effect.Time == population.Time).RiskRatio;
        return summary with
        {
            Population = population with
            {
                EValue = ratio is { Value: var value } ? RiskCurves.EValue(value) : null,
                EValueOfInterval = ratio is var (_, lower, upper)
                    ? RiskCurves.EValue(Math.Clamp(1, lower, upper))
                    : null,
            },
            PopulationEffects = effects,
            Subgroups = Parts(summary.Subgroups, errors.Subgroups),
            Targeting = summary.Targeting is { } targeting ? Targeting(targeting, errors.Targeting!) : null,
        };
    }

    private static NumberNeeded? NumberNeededFor(Estimate difference)
    {
        if (Math.Abs(difference.Value) < 1 / Limits.Magnitude)
        {
            return null;
        }

        bool harms = difference.Value > 0;
        var (nearer, further) = harms ? (difference.Lower, difference.Upper) : (-difference.Upper, -difference.Lower);
        return new()
        {
            Harms = harms,
            Value = 1 / Math.Abs(difference.Value),
            Lower = 1 / further,
            Upper = nearer > 1 / Limits.Magnitude ? 1 / nearer : null,
        };
    }

    private Estimate Within(double limit, Estimate estimate, MeanError error) =>
        error.Around(estimate.Value, -limit, limit, confidence);

    private PopulationEffect Effect(PopulationEffect effect, EffectErrors errors)
    {
        var difference = Within(MostDifference, effect.RiskDifference, errors.Difference);
        return effect with
        {
            RiskControl = errors.Control.Around(effect.RiskControl.Value, 0, 1, confidence),
            RiskTreated = errors.Treated.Around(effect.RiskTreated.Value, 0, 1, confidence),
            RiskDifference = difference,
            RiskRatio = Ratio(effect.RiskTreated.Value, effect.RiskControl.Value, errors),
            RmstDifference = Within(errors.Span, effect.RmstDifference, errors.Gain),
            NumberNeededToTreat = NumberNeededFor(difference),
        };
    }

    /// <summary>
    /// Fieller's interval: the ratios R for which F₁ − R F₀ could be 0. So it holds 1 just when the difference's holds
    /// 0. It has no upper end, and there is no ratio, if F₀ itself could be 0.
    /// </summary>
    private Estimate? Ratio(double treated, double control, EffectErrors errors)
    {
        double squaredReach = Math.Pow(confidence.Z * confidence.Widening(errors.Control.DegreesOfFreedom), 2);
        double leading = control * control - squaredReach * errors.Control.Variance;
        if (treated == 0 || leading <= 0)
        {
            return null;
        }

        double middle = (treated * control - squaredReach * errors.Covariance) / leading;
        double last = (treated * treated - squaredReach * errors.Treated.Variance) / leading;
        double reach = Math.Sqrt(Math.Max(0, middle * middle - last));
        return new(treated / control, Math.Max(0, middle - reach), middle + reach);
    }

    private SubgroupEffect[] Parts(IReadOnlyList<SubgroupEffect> parts, MeanError?[] errors)
    {
        SubgroupEffect Part(SubgroupEffect part, MeanError? error) =>
            part.RiskDifference is { } difference
                ? part with
                {
                    RiskDifference = Within(MostDifference, difference, error!),
                }
                : part;
        return [.. parts.Zip(errors, Part)];
    }

    private TargetingSummary Targeting(TargetingSummary targeting, TargetingErrors errors)
    {
        TargetingPoint Point(TargetingPoint point, MeanError error) =>
            point with
            {
                Gain = Within(MostGain, point.Gain, error),
            };
        return targeting with
        {
            Fifths = Parts(targeting.Fifths, errors.Fifths),
            Curve = [.. targeting.Curve.Zip(errors.Curve, Point)],
            Area = Within(MostGain, targeting.Area, errors.Area),
        };
    }
}
