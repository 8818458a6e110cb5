namespace MrlFast.Benchmarks.Cohorts;

/// <summary>The treatment does nothing and every confounder is recorded, but the confounders interact.</summary>
internal static class NullWorlds
{
    public static IReadOnlyList<World> All { get; } = [new Frailty(), new Kidney(), new Referral(), .. RuleWorlds.All];

    public static World Named(string name) => All.Single(world => world.Name == name);

    /// <summary>
    /// The frail, who are old and have several of twenty diagnoses, die sooner and are seldom treated.
    /// </summary>
    private sealed class Frailty : World
    {
        private const int Age = 0,
            Male = 1,
            FirstDiagnosis = 2;

        public override string Name => "frailty";

        public override string[] Covariates => ["age", "male", .. Enumerable.Range(1, 20).Select(k => $"dx{k}")];

        public override string[] Modifiers => ["age", "male"];

        public override double TreatmentLogit(ReadOnlySpan<double> z) =>
            -0.3 + 0.01 * (z[Age] - 65) + 0.1 * z.Slice(FirstDiagnosis, 6).Count(1) - 1.2 * Frail(z);

        public override Func<double, double> CumulativeHazard(ReadOnlySpan<double> z, double treatment)
        {
            double rate = Math.Exp(-4 + 0.07 * (z[Age] - 65) + 0.3 * z[Male] + 0.15 * Diagnoses(z) + 0.6 * Frail(z));
            return time => rate * time;
        }

        protected override void DrawCovariates(RowDraws draws, Span<double> z)
        {
            double burden = Logistic(-2 + 0.7 * draws.Normal());
            z[Age] = Math.Round(draws.Uniform(45, 90));
            z[Male] = draws.Bernoulli(0.5);
            for (int k = FirstDiagnosis; k < z.Length; k++)
            {
                z[k] = draws.Bernoulli(burden);
            }
        }

        protected override double DrawCensoring(RowDraws draws) => draws.Uniform(2, 10);

        private static int Diagnoses(ReadOnlySpan<double> z) => z[FirstDiagnosis..].Count(1);

        private static double Frail(ReadOnlySpan<double> z) => Indicator(z[Age] > 75 && Diagnoses(z) >= 4);
    }

    /// <summary>
    /// Smooth interactions: a high creatinine matters more with age, and weight matters in opposite ways with and
    /// without diabetes. The hazard rises with time.
    /// </summary>
    private sealed class Kidney : World
    {
        private const int Age = 0,
            Male = 1,
            Creatinine = 2,
            Bmi = 3,
            Diabetes = 4,
            Pressure = 5,
            Income = 6;

        public override string Name => "kidney";

        public override string[] Covariates => ["age", "male", "creatinine", "bmi", "diabetes", "pressure", "income"];

        public override string[] Modifiers => ["age", "male", "creatinine"];

        public override double TreatmentLogit(ReadOnlySpan<double> z) =>
            -0.2
            - 0.2 * Older(z)
            + 0.4 * z[Diabetes]
            + 0.01 * (z[Pressure] - 135)
            - 0.45 * Synergy(z)
            + 0.5 * Paradox(z);

        public override Func<double, double> CumulativeHazard(ReadOnlySpan<double> z, double treatment)
        {
            double mainEffects = 0.6 * Older(z) + 0.25 * z[Male] + 0.3 * Impairment(z) + 0.4 * z[Diabetes];
            double rate = Math.Exp(-3.9 + mainEffects + 0.25 * Synergy(z) - 0.25 * Paradox(z));
            return time => rate * Math.Pow(time, 1.2);
        }

        protected override void DrawCovariates(RowDraws draws, Span<double> z)
        {
            z[Age] = draws.Uniform(40, 90);
            z[Male] = draws.Bernoulli(0.5);
            z[Creatinine] = Math.Exp(0.3 * draws.Normal() + 0.004 * (z[Age] - 65));
            z[Bmi] = 27 * Math.Exp(0.16 * draws.Normal());
            z[Diabetes] = draws.Bernoulli(Logistic(-1.2 + 0.1 * (z[Bmi] - 27)));
            z[Pressure] = Math.Round(135 + 0.3 * (z[Age] - 65) + 16 * draws.Normal());
            z[Income] = Math.Exp(10 + 0.6 * draws.Normal());
        }

        protected override double DrawCensoring(RowDraws draws) => draws.Uniform(2, 10);

        private static double Older(ReadOnlySpan<double> z) => (z[Age] - 65) / 14;

        private static double Impairment(ReadOnlySpan<double> z) => Math.Log(z[Creatinine]) / 0.3;

        private static double Synergy(ReadOnlySpan<double> z) => Older(z) * Impairment(z);

        private static double Paradox(ReadOnlySpan<double> z) => (2 * z[Diabetes] - 1) * Math.Tanh((z[Bmi] - 27) / 5);
    }

    /// <summary>
    /// Some regions have a centre for some tumour sites, where more are treated and fewer die. The ratio of two blood
    /// counts marks a high risk once it passes a threshold. The hazard falls with time.
    /// </summary>
    private sealed class Referral : World
    {
        private const int Age = 0,
            Region = 1,
            Site = 2,
            Neutrophils = 3,
            Lymphocytes = 4,
            Smoker = 5,
            Year = 6;

        public override string Name => "referral";

        public override string[] Covariates =>
            ["age", "region", "site", "neutrophils", "lymphocytes", "smoker", "year"];

        public override string[] Factors => ["region", "site"];

        public override string[] Modifiers => ["age", "site", "smoker"];

        public override double TreatmentLogit(ReadOnlySpan<double> z) =>
            -0.4 - 0.02 * (z[Age] - 65) + 0.04 * (z[Year] - 2010) + 0.9 * AtCentre(z) - 0.8 * Inflamed(z);

        public override Func<double, double> CumulativeHazard(ReadOnlySpan<double> z, double treatment)
        {
            double mainEffects = 0.035 * (z[Age] - 65) + 0.15 * z[Site] + 0.35 * z[Smoker];
            double rate = Math.Exp(-3 + mainEffects - 0.35 * AtCentre(z) + 0.5 * Inflamed(z));
            return time => rate * Math.Pow(time, 0.8);
        }

        protected override void DrawCovariates(RowDraws draws, Span<double> z)
        {
            z[Age] = Math.Round(65 + 10 * draws.Normal());
            z[Region] = draws.Level(0.25, 0.2, 0.15, 0.1, 0.1, 0.1, 0.05, 0.05);
            z[Site] = draws.Level(0.3, 0.25, 0.2, 0.15, 0.1);
            z[Smoker] = draws.Bernoulli(0.3);
            z[Neutrophils] = 4.5 * Math.Exp(0.35 * draws.Normal() + 0.1 * z[Smoker]);
            z[Lymphocytes] = 1.8 * Math.Exp(0.35 * draws.Normal());
            z[Year] = Math.Floor(draws.Uniform(2003, 2018));
        }

        protected override double DrawCensoring(RowDraws draws) => draws.Uniform(2, 10);

        private static double AtCentre(ReadOnlySpan<double> z) => Indicator((z[Region] + 2 * z[Site]) % 5 == 0);

        private static double Inflamed(ReadOnlySpan<double> z) => Indicator(z[Neutrophils] / z[Lymphocytes] > 4);
    }
}
