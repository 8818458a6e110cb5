namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// The chosen constants of the adaptive basis and the score tests, with their origins. "Tuned" means on the paper's
/// five scenarios, partly on the study's own seeds, and on one registry-like simulation; or for a group scale, as in
/// Ratios/RatioConstants.cs. "Set by hand" means that no derivation or experiment is on record. After changing one,
/// measure docs/accuracy.md again.
/// </summary>
internal static class AdaptiveConstants
{
    /// <summary>The weight w = 1/v.</summary>
    public static class Weights
    {
        /// <summary>How far v is drawn toward the cohort's event rate, which bounds w. Set by hand.</summary>
        public const double Shrinkage = 0.3;
    }

    /// <summary>Which functions the basis holds.</summary>
    public static class Sizes
    {
        /// <summary>The modes of a continuous variable in a coarse basis. Set by hand.</summary>
        public const int CoarseDf = 8;

        /// <summary>The modes of a continuous variable in a fine basis. Set by hand.</summary>
        public const int FineDf = 14;

        /// <summary>
        /// The events from which the basis is fine, lest a coarse spline's error outgrow the intervals. Set by hand.
        /// </summary>
        public const int FineFromEvents = 10_000;

        /// <summary>The basis aims at TargetFactor · events^TargetPower coefficients. Set by hand.</summary>
        public const double TargetFactor = 60;

        /// <summary>Set by hand. HARE's limit on its terms grows with the same power.</summary>
        public const double TargetPower = 0.2;

        /// <summary>The cap on that target. Chosen for speed: the pass then takes about as long as ridge's.</summary>
        public const int LargestTarget = 750;

        /// <summary>
        /// The target over this is kept for products beyond each pair's smoothest, and is the most that one product of
        /// factors may take. Set by hand.
        /// </summary>
        public const int ReserveDivisor = 4;

        /// <summary>Three-way terms are only among so many of the strongest variables. Set by hand.</summary>
        public const int LeadingVariables = 8;

        /// <summary>Multiplies the priority of a product that has a third variable, or an index. Set by hand.</summary>
        public const double PriorityDiscount = 0.3;

        /// <summary>A product at or below this priority is never a candidate. Set by hand.</summary>
        public const double LeastPriority = 1e-5;
    }

    /// <summary>Curvature from a sample.</summary>
    public static class Sampling
    {
        /// <summary>
        /// The rows that give the cohort's G. Chosen for speed and for agreement with the whole sums.
        /// </summary>
        public const int Rows = 40_000;

        /// <summary>The same for a fit to the training sample, whose steps are shorter.</summary>
        public const int RowsOfSample = 20_000;

        /// <summary>A large basis gets at least so many for each coefficient. Chosen likewise.</summary>
        public const int RowsPerCoefficient = 24;

        /// <summary>
        /// At least one row in so many is drawn. The first step is √(rows / drawn) standard errors long, so with a
        /// fixed sample the steps of ten million did not settle in time. Chosen so that it binds above a million.
        /// </summary>
        public const int RowsPerDrawn = 25;

        /// <summary>The events that give M. Chosen likewise.</summary>
        public const int Events = 12_000;

        /// <summary>The rows whose squared residuals take its place under unequal weights. Chosen likewise.</summary>
        public const int Residuals = 16_000;

        /// <summary>A sample that is a larger share of the rows would save nothing.</summary>
        public const double LargestShare = 0.5;

        /// <summary>The error that the last step may leave, in standard deviations. Set by hand.</summary>
        public const double Tolerance = 0.06;

        /// <summary>If G misses a larger share of a step, the steps shrink too slowly to go on. Set by hand.</summary>
        public const double LargestError = 0.6;

        /// <summary>The most passes for the score after the first two. Set by hand.</summary>
        public const int MostCorrections = 3;
    }

    /// <summary>The score tests, which serve both methods. Their sizes were checked by simulation.</summary>
    public static class Testing
    {
        /// <summary>
        /// A group has at most one direction for so many events, since a large χ² needs many. Set by hand.
        /// </summary>
        public const int EventsPerDirection = 10;

        /// <summary>The most directions in a group, however many the events. Set by hand.</summary>
        public const int MostDirections = 40;

        /// <summary>The curved modes of each variable that are tested. Set by hand.</summary>
        public const int CurvedModes = 2;

        /// <summary>Each χ² is multiplied by events / (events + Deflation · directions). Set by hand.</summary>
        public const double Deflation = 3;

        /// <summary>
        /// Each group's share of the level: the constant, linear trends, curvature and linear interactions. Set by
        /// hand.
        /// </summary>
        public static ReadOnlySpan<double> Shares => [0.6, 0.25, 0.075, 0.075];
    }
}
