namespace MrlFast.Simulation;

/// <summary>A scenario's true nuisance functions.</summary>
internal sealed class OracleLearner(Scenario scenario) : NuisanceLearner
{
    public override string Name => $"oracle:{scenario.Name}";

    public override NuisanceModel Train(TrainingData data)
    {
        int[] places = [.. scenario.Covariates.Select(name => PlaceOf(name, data.AllCovariates))];
        Limits.Require(
            !places.Contains(-1) && !data.Options.Dose,
            $"--nuisance {Name} needs two arms and the continuous covariates "
                + $"{string.Join(", ", scenario.Covariates)}, as `mrlfast simulate --scenario {scenario.Name}` "
                + "writes them. Use another --nuisance for these data."
        );
        return new Truth(scenario, places);
    }

    /// <summary>The position of the continuous covariate with this name, or −1.</summary>
    private static int PlaceOf(string name, Covariate[] covariates) =>
        Array.FindIndex(covariates, c => !c.IsCategorical && c.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private sealed class Truth(Scenario scenario, int[] places) : NuisanceModel
    {
        /// <summary>A subject's times come one after another, so the last subject's curves are kept.</summary>
        [ThreadStatic]
        private static (Truth? Owner, long Row, Scenario.Curves Curves) last;

        /// <summary>
        /// Survival multiplies the odds of treatment by exp(−T), so logit ρ = logit π − T. Then λₘ = λ₀ + ρ τ, and
        /// v = λ₀ + (1 − ρ) τ.
        /// </summary>
        public override NuisanceValue Evaluate(Subject subject, double time)
        {
            var curves = CurvesOf(subject);
            var hazards = scenario.At(curves, time);
            double riskSetPropensity = 1 / (1 + Math.Exp(hazards.CumulativeEffect - curves.Logit));
            double marginalHazard = hazards.Rate(riskSetPropensity);
            double variance = hazards.Rate(1 - riskSetPropensity);
            return new(riskSetPropensity, marginalHazard) { Variance = variance };
        }

        private Scenario.Curves CurvesOf(Subject subject)
        {
            ref var cached = ref last;
            if (cached.Owner != this || cached.Row != subject.Row)
            {
                Span<double> z = stackalloc double[places.Length];
                for (int j = 0; j < z.Length; j++)
                {
                    z[j] = subject.Covariates[places[j]];
                }

                cached = (this, subject.Row, scenario.CurvesOf(z));
            }

            return cached.Curves;
        }
    }
}
