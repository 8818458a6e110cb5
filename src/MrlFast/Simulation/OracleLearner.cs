namespace MrlFast.Simulation;

/// <summary>A scenario's true nuisance functions.</summary>
internal sealed class OracleLearner(Scenario scenario) : NuisanceLearner
{
    public override string Name => $"oracle:{scenario.Name}";

    public override NuisanceModel Train(TrainingData data)
    {
        int[] places =
        [
            .. scenario.Covariates.Select(name =>
                Array.FindIndex(data.AllCovariates, c =>
                    !c.IsCategorical && c.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
                )
            ),
        ];
        Limits.Require(
            !places.Contains(-1) && !data.Options.Dose,
            $"--nuisance {Name} needs two arms and the continuous covariates "
                + $"{string.Join(", ", scenario.Covariates)}, as `mrlfast simulate --scenario {scenario.Name}` "
                + "writes them. Use another --nuisance for these data."
        );
        return new Truth(scenario, places);
    }

    private sealed class Truth(Scenario scenario, int[] places) : NuisanceModel
    {
        /// <summary>A subject's times come one after another, so the last subject's curves are kept.</summary>
        [ThreadStatic]
        private static (Truth? Owner, long Row, Scenario.Curves Curves) last;

        public override NuisanceValue Evaluate(Subject subject, double time)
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

            var (control, effect, _, cumulativeEffect) = scenario.At(cached.Curves, time);
            double share = 1 / (1 + Math.Exp(cumulativeEffect - cached.Curves.Logit));
            return new(share, control + share * effect) { Variance = control + (1 - share) * effect };
        }
    }
}
