namespace MrlFast.Benchmarks.Cohorts;

/// <summary>The treatment does nothing, and a clinical rule decides both who gets it and who is at risk.</summary>
internal static class RuleWorlds
{
    public static IReadOnlyList<World> All { get; } =
    [new Clearance(), new Pneumonia(), new Ranges(), new Liver(), new Stroke()];

    /// <summary>Constant hazards, with censoring between 2 and 10.</summary>
    private abstract class RuleWorld : World
    {
        public override Func<double, double> CumulativeHazard(ReadOnlySpan<double> z, double treatment)
        {
            double rate = Math.Exp(LogHazard(z));
            return time => rate * time;
        }

        protected abstract double LogHazard(ReadOnlySpan<double> z);

        protected override double DrawCensoring(RowDraws draws) => draws.Uniform(2, 10);
    }

    /// <summary>
    /// The drug is withheld below a creatinine clearance of 50, which four of the columns decide together.
    /// </summary>
    private sealed class Clearance : RuleWorld
    {
        private const int Age = 0,
            Female = 1,
            Weight = 2,
            Creatinine = 3,
            Pressure = 4,
            Diabetes = 5;

        public override string Name => "clearance";

        public override string[] Covariates => ["age", "female", "weight", "creatinine", "pressure", "diabetes"];

        public override double TreatmentLogit(ReadOnlySpan<double> z) =>
            -0.2 + 0.01 * (z[Age] - 65) + 0.3 * z[Diabetes] - 1.1 * Slow(z);

        protected override double LogHazard(ReadOnlySpan<double> z) =>
            -3.4
            + 0.05 * (z[Age] - 65)
            + 0.3 * z[Diabetes]
            - 0.2 * z[Female]
            + 0.3 * Math.Log(z[Creatinine])
            + 0.5 * Slow(z);

        protected override void DrawCovariates(RowDraws draws, Span<double> z)
        {
            z[Age] = draws.Uniform(45, 92);
            z[Female] = draws.Bernoulli(0.5);
            z[Weight] = 80 * Math.Exp(0.18 * draws.Normal() - 0.15 * z[Female]);
            z[Creatinine] = Math.Exp(0.3 * draws.Normal() - 0.15 * z[Female]);
            z[Pressure] = 135 + 16 * draws.Normal();
            z[Diabetes] = draws.Bernoulli(0.25);
        }

        private static double Slow(ReadOnlySpan<double> z) =>
            Indicator((140 - z[Age]) * z[Weight] * (1 - 0.15 * z[Female]) / (72 * z[Creatinine]) < 50);
    }

    /// <summary>
    /// Five signs earn a point each, four of them at a cut-off. Those with two points are treated more.
    /// </summary>
    private sealed class Pneumonia : RuleWorld
    {
        private const int Age = 0,
            Confused = 1,
            Urea = 2,
            Breaths = 3,
            Pressure = 4,
            Male = 5;

        public override string Name => "pneumonia";

        public override string[] Covariates => ["age", "confused", "urea", "breaths", "pressure", "male"];

        public override double TreatmentLogit(ReadOnlySpan<double> z) =>
            -0.6 - 0.015 * (z[Age] - 65) + 0.2 * z[Male] + Severe(z);

        protected override double LogHazard(ReadOnlySpan<double> z) =>
            -3.4 + 0.04 * (z[Age] - 65) + 0.3 * z[Male] + 0.2 * Math.Log(z[Urea] / 6) + 0.5 * Severe(z);

        protected override void DrawCovariates(RowDraws draws, Span<double> z)
        {
            z[Age] = Math.Round(draws.Uniform(30, 92));
            z[Confused] = draws.Bernoulli(0.15);
            z[Urea] = 5.5 * Math.Exp(0.4 * draws.Normal());
            z[Breaths] = Math.Round(24 + 6 * draws.Normal());
            z[Pressure] = 115 + 22 * draws.Normal();
            z[Male] = draws.Bernoulli(0.5);
        }

        private static double Severe(ReadOnlySpan<double> z) =>
            Indicator(
                Indicator(z[Age] >= 65)
                    + z[Confused]
                    + Indicator(z[Urea] > 7)
                    + Indicator(z[Breaths] >= 30)
                    + Indicator(z[Pressure] < 90)
                    >= 2
            );
    }

    /// <summary>
    /// Those whose three measurements lie together outside an ellipsoid are sicker, and treated less.
    /// </summary>
    private sealed class Ranges : RuleWorld
    {
        private const int Age = 0,
            Sodium = 1,
            Pulse = 2,
            Temperature = 3,
            Male = 4;

        public override string Name => "ranges";

        public override string[] Covariates => ["age", "sodium", "pulse", "temperature", "male"];

        public override double TreatmentLogit(ReadOnlySpan<double> z) =>
            0.2 + 0.02 * (z[Age] - 65) - 0.3 * z[Male] - Outside(z);

        protected override double LogHazard(ReadOnlySpan<double> z) =>
            -3.3 + 0.06 * (z[Age] - 65) + 0.3 * z[Male] + 0.01 * (z[Pulse] - 80) + 0.5 * Outside(z);

        protected override void DrawCovariates(RowDraws draws, Span<double> z)
        {
            z[Age] = draws.Uniform(45, 90);
            z[Sodium] = 139 + 4 * draws.Normal();
            z[Pulse] = 80 + 14 * draws.Normal();
            z[Temperature] = 37 + 0.7 * draws.Normal();
            z[Male] = draws.Bernoulli(0.5);
        }

        private static double Outside(ReadOnlySpan<double> z) =>
            Indicator(
                Math.Pow((z[Sodium] - 140) / 7, 2)
                    + Math.Pow((z[Pulse] - 75) / 26, 2)
                    + Math.Pow((z[Temperature] - 37) / 1.3, 2)
                    > 1
            );
    }

    /// <summary>
    /// Two rules: fibrosis by the FIB-4 score, and obesity from weight and height. No setting of the engine was chosen
    /// with this world in view.
    /// </summary>
    private sealed class Liver : RuleWorld
    {
        private const int Age = 0,
            Ast = 1,
            Alt = 2,
            Platelets = 3,
            Weight = 4,
            Height = 5,
            Male = 6,
            Drinks = 7;

        public override string Name => "liver";

        public override string[] Covariates => ["age", "ast", "alt", "platelets", "weight", "height", "male", "drinks"];

        public override double TreatmentLogit(ReadOnlySpan<double> z) =>
            -0.3 - 0.01 * (z[Age] - 58) - 0.3 * z[Drinks] - 0.9 * Fibrosis(z) + 0.7 * Obese(z);

        protected override double LogHazard(ReadOnlySpan<double> z) =>
            -3.5 + 0.045 * (z[Age] - 58) + 0.3 * z[Male] + 0.4 * z[Drinks] + 0.6 * Fibrosis(z) - 0.25 * Obese(z);

        protected override void DrawCovariates(RowDraws draws, Span<double> z)
        {
            double damage = draws.Normal();
            z[Age] = Math.Round(draws.Uniform(35, 82));
            z[Male] = draws.Bernoulli(0.55);
            z[Drinks] = draws.Bernoulli(0.3);
            z[Ast] = Math.Round(40 * Math.Exp(0.3 * damage + 0.25 * draws.Normal() + 0.15 * z[Drinks]));
            z[Alt] = Math.Round(42 * Math.Exp(0.3 * damage + 0.3 * draws.Normal()));
            z[Platelets] = Math.Round(210 * Math.Exp(0.28 * draws.Normal()));
            z[Height] = 163 + 13 * z[Male] + 7 * draws.Normal();
            z[Weight] = 28 * Math.Exp(0.17 * draws.Normal()) * Math.Pow(z[Height] / 100, 2);
        }

        private static double Fibrosis(ReadOnlySpan<double> z) =>
            Indicator(z[Age] * z[Ast] / (z[Platelets] * Math.Sqrt(z[Alt])) > 2.67);

        private static double Obese(ReadOnlySpan<double> z) =>
            Indicator(z[Weight] / Math.Pow(z[Height] / 100, 2) >= 30);
    }

    /// <summary>
    /// A score with unequal points and two bands of age, and clinics that took up the drug in different periods. No
    /// setting of the engine was chosen with this world in view.
    /// </summary>
    private sealed class Stroke : RuleWorld
    {
        private const int Age = 0,
            Female = 1,
            Failure = 2,
            Hypertension = 3,
            Diabetes = 4,
            Earlier = 5,
            Clinic = 6,
            Period = 7,
            Haemoglobin = 8;

        public override string Name => "stroke";

        public override string[] Covariates =>
            ["age", "female", "failure", "hypertension", "diabetes", "earlier", "clinic", "period", "haemoglobin"];

        public override string[] Factors => ["clinic", "period"];

        public override double TreatmentLogit(ReadOnlySpan<double> z) =>
            -1 + 0.15 * (z[Haemoglobin] - 13.5) + 1.2 * HighScore(z) + 0.6 * Adopted(z);

        protected override double LogHazard(ReadOnlySpan<double> z) =>
            -3.6
            + 0.05 * (z[Age] - 70)
            + 0.4 * z[Failure]
            - 0.1 * (z[Haemoglobin] - 13.5)
            + 0.45 * HighScore(z)
            + 0.2 * Adopted(z);

        protected override void DrawCovariates(RowDraws draws, Span<double> z)
        {
            z[Age] = Math.Round(70 + 10 * draws.Normal());
            z[Female] = draws.Bernoulli(0.45);
            z[Failure] = draws.Bernoulli(0.2);
            z[Hypertension] = draws.Bernoulli(Logistic(0.03 * (z[Age] - 70)));
            z[Diabetes] = draws.Bernoulli(0.2);
            z[Earlier] = draws.Bernoulli(0.12);
            z[Clinic] = draws.Level(0.25, 0.2, 0.2, 0.15, 0.1, 0.1);
            z[Period] = draws.Level(0.25, 0.25, 0.25, 0.25);
            z[Haemoglobin] = 14 - z[Female] + 1.4 * draws.Normal();
        }

        private static double HighScore(ReadOnlySpan<double> z) =>
            Indicator(
                Indicator(z[Age] >= 65)
                    + Indicator(z[Age] >= 75)
                    + z[Female]
                    + z[Failure]
                    + z[Hypertension]
                    + z[Diabetes]
                    + 2 * z[Earlier]
                    >= 3
            );

        private static double Adopted(ReadOnlySpan<double> z) => Indicator(z[Period] > z[Clinic] % 4);
    }
}
