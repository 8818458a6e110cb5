namespace MrlFast.Estimators.Ratios;

/// <summary>
/// Every constant of the fits on the log scale that was a matter of choice. They take the rest from the adaptive
/// method. "Tuned" means on the worlds of benchmarks/r/population.R and on the paper's scenarios, with other seeds than
/// those of docs/accuracy.md.
/// </summary>
internal static class RatioConstants
{
    /// <summary>The unit of the prior's scales.</summary>
    public static class Units
    {
        /// <summary>For a log hazard ratio. A change of 1 in it moves the hazard by about the event rate.</summary>
        public const double Ratio = 1;

        /// <summary>
        /// For a log hazard, since covariates move it far more than they move an effect. Set by hand.
        /// </summary>
        public const double Hazard = 4.5;
    }

    /// <summary>Which functions the bases hold.</summary>
    public static class Margins
    {
        /// <summary>Time has so many more modes than a covariate, for the knots that go early. Set by hand.</summary>
        public const int ExtraTimeDf = 2;

        /// <summary>The finest scale in time, as a share of the follow-up: two weeks in ten years.</summary>
        public const double FinestShare = 1.0 / 256;

        /// <summary>With more coefficients in its main effects, a hazard's modes are cut. Chosen for speed.</summary>
        public const int MostMainEffects = 600;
    }

    /// <summary>The first fit, of main effects under a fixed prior. It only gives the others their start.</summary>
    public static class Rough
    {
        /// <summary>Its subjects. Chosen for speed.</summary>
        public const int Subjects = 10_000;

        /// <summary>The prior's standard deviation for the constant. It holds an arm without events.</summary>
        public const double ConstantDeviation = 3;

        /// <summary>The same, in units, for time and for all the covariates together. Set by hand.</summary>
        public const double Deviation = 0.6;

        /// <summary>It stops at a step whose root mean square is less. Set by hand.</summary>
        public const double Tolerance = 0.1;

        /// <summary>A hazard that spans six orders of magnitude needs about ten.</summary>
        public const int MostSteps = 15;
    }

    /// <summary>Fisher's scoring.</summary>
    public static class Scoring
    {
        /// <summary>
        /// The most that one step may move the logarithm at an event, lest it overshoot. Set by hand.
        /// </summary>
        public const double LongestStep = 2;

        /// <summary>The events at which that is checked.</summary>
        public const int CheckedEvents = 1000;

        /// <summary>
        /// A step Δ leaves an error of up to Δ²/2. It is the last if that is under this share of the estimate's
        /// standard deviation, both as root mean squares. Set by hand.
        /// </summary>
        public const double ErrorShare = 0.15;

        /// <summary>The most steps under the adaptive prior, each of which is a pass. Chosen for speed.</summary>
        public const int MostSteps = 4;
    }

    /// <summary>The weighing of the two scales.</summary>
    public static class Stacking
    {
        /// <summary>
        /// The prior chance that either scale alone is right. The rest is even over their mixtures. Tuned.
        /// </summary>
        public const double PureChance = 0.45;

        /// <summary>
        /// The standard deviation of the log hazard between patients at which the prior favours neither scale: a
        /// sixteenfold range for 95% of them. Tuned.
        /// </summary>
        public const double EvenSpread = 0.7;

        /// <summary>The rise in the ratio's log prior odds for each unit of that spread. Tuned.</summary>
        public const double OddsPerSpread = 10;

        /// <summary>
        /// Any wider spread counts as this, so that the data can always overrule the prior. Set by hand.
        /// </summary>
        public const double WidestSpread = 1.3;

        /// <summary>
        /// The noise of the fitted hazard counts so many times against the ratio. The loss sees it only where the arms
        /// overlap, and it is larger where they do not. Tuned.
        /// </summary>
        public const double HazardCaution = 3;

        /// <summary>A weight under this counts as 0. Set by hand.</summary>
        public const double NegligibleWeight = 1e-6;

        /// <summary>The points at which the mixtures are summed.</summary>
        public const int Mixtures = 100;

        /// <summary>The events from which each fit's optimism is estimated. Chosen for speed.</summary>
        public const int Events = 2000;
    }
}
