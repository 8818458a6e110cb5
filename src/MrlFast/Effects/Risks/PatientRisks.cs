using MrlFast.Numerics;

namespace MrlFast.Effects.Risks;

/// <summary>All that follows from a run of patients' two hazards, with intervals by the delta method.</summary>
internal abstract class PatientRisks
{
    /// <param name="pair">The model.</param>
    /// <param name="patients">In the rows of a <see cref="SubjectBlock"/>, with every covariate.</param>
    /// <param name="criticalValue">The standard errors that an interval reaches. Without it the bounds are NaN.</param>
    /// <param name="bench">Holds the rows.</param>
    public static PatientRisks Of(HazardPair pair, Matrix patients, double? criticalValue, Workbench bench) =>
        VectorKernels.Best.Bits switch
        {
            512 => new PatientRisks<Lanes512>(pair, patients, criticalValue, bench),
            256 => new PatientRisks<Lanes256>(pair, patients, criticalValue, bench),
            _ => new PatientRisks<Lanes128>(pair, patients, criticalValue, bench),
        };

    /// <summary>Sets each patient's time, for the two methods that follow.</summary>
    public abstract void MoveTo(ReadOnlySpan<double> patientTimes);

    /// <summary>The hazard difference and its integral, per unit of treatment.</summary>
    public abstract (Estimate[] Differences, Estimate[] Cumulatives) Differences();

    /// <summary>Adds the hazard ratio and the risks to each effect that is to get them.</summary>
    public abstract void Complete(Span<Effect> effects, ReadOnlySpan<bool> getsRisks);
}

/// <inheritdoc/>
internal sealed class PatientRisks<T> : PatientRisks
    where T : unmanaged, ILanes<T>
{
    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly HazardPair pair;
    private readonly PatientHazards<T> hazards;
    private readonly GridTimes<T> times;
    private readonly Incidence<T>[] arms;

    /// <summary>Room for one quantity's derivatives. Null without intervals.</summary>
    private readonly Gradient? gradient;
    private readonly int count;

    /// <summary>The critical value.</summary>
    private readonly double z;

    public PatientRisks(HazardPair pair, Matrix patients, double? criticalValue, Workbench bench)
    {
        (this.pair, count, z) = (pair, patients.Columns, criticalValue ?? double.NaN);
        bool withIntervals = criticalValue is not null;
        int gridTimes = pair.Grid.Times.Length;
        hazards = new(pair, patients, withIntervals, bench);
        times = new(pair.Grid, bench);
        arms = [new(gridTimes, bench), new(gridTimes, bench)];
        gradient = withIntervals
            ? new(bench.Pair(gridTimes), pair.Competing is null ? null : bench.Pair(gridTimes))
            : null;
    }

    public override void MoveTo(ReadOnlySpan<double> patientTimes) => times.Set(patientTimes);

    public override (Estimate[] Differences, Estimate[] Cumulatives) Differences() =>
        (Difference(times.Values), Difference(times.Integrals));

    public override void Complete(Span<Effect> effects, ReadOnlySpan<bool> getsRisks)
    {
        for (int arm = 0; arm < 2; arm++)
        {
            arms[arm].Follow(times, hazards.Event[arm], hazards.Competing?[arm]);
        }

        var ratios = HazardRatios();
        var ofControl = Doubts(gradient => AddRisk(gradient, arm: 0, 1));
        var ofTreated = Doubts(gradient => AddRisk(gradient, arm: 1, 1));
        var ofDifference = Doubts(gradient =>
        {
            AddRisk(gradient, arm: 0, -1);
            AddRisk(gradient, arm: 1, 1);
        });

        // The time gained is L₀ − L₁ = −∫ (F₁ − F₀) dt.
        var ofGain = Doubts(gradient =>
        {
            arms[0].AddLostGradient(1, gradient.Event[0], gradient.Competing?[0]);
            arms[1].AddLostGradient(-1, gradient.Event[1], gradient.Competing?[1]);
        });
        for (int i = 0; i < effects.Length; i++)
        {
            if (getsRisks[i])
            {
                var (control, treated) = (arms[0].Risks[i], arms[1].Risks[i]);
                double elapsed = Math.Max(0, effects[i].Time - pair.Difference.Start);
                effects[i] = effects[i] with
                {
                    HazardRatio = ratios[i],
                    RiskControl = Risk(control, ofControl?[i]),
                    RiskTreated = Risk(treated, ofTreated?[i]),
                    RiskDifference = Within(1, treated - control, ofDifference?[i]),
                    RmstDifference = Within(elapsed, arms[0].TimesLost[i] - arms[1].TimesLost[i], ofGain?[i]),
                };
            }
        }
    }

    /// <summary>The normal interval, cut off at what is possible.</summary>
    private Estimate Within(double limit, double value, Doubt? doubt)
    {
        double held = Math.Clamp(value, -limit, limit);
        double reach = z * doubt?.Deviation ?? double.NaN;
        return new(held, Math.Max(-limit, held - reach), Math.Min(limit, held + reach));
    }

    /// <summary>
    /// The interval is normal for log H, where H = −log(1 − F), and so lies within 0 and 1. Upwards, errors that
    /// add to the hazard only add to H: on the log scale they would take a tiny risk to certainty.
    /// </summary>
    private Estimate Risk(double risk, Doubt? ofRisk)
    {
        if (ofRisk is not var (multiplying, adding))
        {
            return new(risk, double.NaN, double.NaN);
        }

        if (risk is 0 or 1)
        {
            return new(risk, risk, risk);
        }

        double cumulative = NearZero.CumulativeOf(risk);
        var doubt = new Doubt(multiplying / (1 - risk), adding / (1 - risk));
        double lower = NearZero.RiskOf(cumulative * Math.Exp(-z * doubt.Deviation / cumulative));
        double multiplied = cumulative * SurvivalRatio.BoundedExp(z * doubt.Multiplying / cumulative);
        double upper = NearZero.RiskOf(cumulative + double.Hypot(multiplied - cumulative, z * doubt.Adding));
        return new(risk, Math.Min(lower, risk), Math.Max(upper, risk));
    }

    private void AddRisk(Gradient target, int arm, double factor) =>
        arms[arm].AddRiskGradient(factor, target.Event[arm], target.Competing?[arm]);

    /// <summary>Null without intervals.</summary>
    private Doubt[]? Doubts(Action<Gradient> addDerivatives)
    {
        if (gradient is null)
        {
            return null;
        }

        gradient.Clear();
        addDerivatives(gradient);
        return hazards.DoubtsAbout(gradient);
    }

    /// <summary>Each patient's weighted sum of an arm's hazards.</summary>
    private double[] Weighted(Matrix weights, int arm)
    {
        var sums = new double[count];
        for (int k = 0; k < Math.Min(times.End + 1, weights.Rows); k++)
        {
            kernels.AddScaledProduct(sums, 1, weights.Row(k), hazards.Event[arm].Row(k), []);
        }

        return sums;
    }

    private Estimate[] Difference(Matrix weights)
    {
        var (control, treated) = (Weighted(weights, 0), Weighted(weights, 1));
        var doubts = Doubts(gradient =>
        {
            kernels.AddScaled(gradient.Event[0].All, -1 / pair.DoseGap, weights.All);
            kernels.AddScaled(gradient.Event[1].All, 1 / pair.DoseGap, weights.All);
        });
        return
        [
            .. control.Select((_, i) => Within(double.MaxValue, (treated[i] - control[i]) / pair.DoseGap, doubts?[i])),
        ];
    }

    /// <summary>The interval is normal for the logarithm.</summary>
    private Estimate[] HazardRatios()
    {
        var (control, treated) = (Weighted(times.Values, 0), Weighted(times.Values, 1));
        var doubts = Doubts(gradient =>
        {
            double[] byControl = Array.ConvertAll(control, hazard => -1 / hazard);
            double[] byTreated = Array.ConvertAll(treated, hazard => 1 / hazard);
            for (int k = 0; k < times.Values.Rows; k++)
            {
                kernels.Multiply(gradient.Event[0].Row(k), times.Values.Row(k), byControl);
                kernels.Multiply(gradient.Event[1].Row(k), times.Values.Row(k), byTreated);
            }
        });
        Estimate Ratio(double ratio, Doubt? doubt)
        {
            if (doubt is not { Deviation: var deviation })
            {
                return new(ratio, double.NaN, double.NaN);
            }

            double log = Math.Log(ratio);
            return new(Math.Exp(log), Math.Exp(log - z * deviation), SurvivalRatio.BoundedExp(log + z * deviation));
        }

        return [.. control.Select((_, i) => Ratio(treated[i] / control[i], doubts?[i]))];
    }
}
