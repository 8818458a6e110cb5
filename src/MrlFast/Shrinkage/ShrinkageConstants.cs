namespace MrlFast.Shrinkage;

/// <summary>
/// The constants of the prior, its sampler and its intervals. "Tuned" and "Set by hand" mean what they do in
/// Estimators/Adaptive/AdaptiveConstants.cs. After changing one, measure docs/accuracy.md again.
/// </summary>
internal static class ShrinkageConstants
{
    /// <summary>The prior of the terms' scales. Logarithms are of a scale over the cohort's event rate.</summary>
    public static class Prior
    {
        /// <summary>The points of the grid of logarithms, which runs from −10 to 3.5. Set by hand.</summary>
        public const int Steps = 28;

        /// <summary>The grid's spacing. Set by hand.</summary>
        public const double Spacing = 0.5;

        /// <summary>The step at which a scale equals the event rate. Set by hand.</summary>
        public const int UnitStep = 20;

        /// <summary>The most steps by which a variable's relevance moves its terms. Set by hand.</summary>
        public const int RelevanceReach = 4;

        /// <summary>The standard deviation of a kind's level, as a logarithm. Tuned.</summary>
        public const double LevelSpread = 1.5;

        /// <summary>The standard deviation of a variable's relevance, as a logarithm. Tuned.</summary>
        public const double RelevanceSpread = 0.5;

        /// <summary>The scale of Student's law for a term about its centre, as a logarithm. Tuned.</summary>
        public const double TermSpread = 0.55;

        /// <summary>That law's degrees of freedom: few, so that one strong term can stand out. Set by hand.</summary>
        public const double TermDegrees = 3;

        /// <summary>The most steps by which a <see cref="GroupScale"/> lowers its terms. Set by hand.</summary>
        public const int DeepestFall = 12;

        /// <summary>The chance that it does not lower them at all. Tuned.</summary>
        public const double NoFallChance = 0.5;

        /// <summary>
        /// How much higher the linear trends between patients lie under a group scale, as a logarithm. That scale has
        /// taken over the case that there are none. Tuned.
        /// </summary>
        public const double GroupedRise = 0.5;

        /// <summary>The variance of the smoothest curved mode, relative to the linear one's. Tuned.</summary>
        public const double CurvedVariance = 0.5;

        /// <summary>
        /// Per <see cref="TermKind"/>, its likeliest level as a logarithm. The constant has none. Tuned.
        /// </summary>
        public static ReadOnlySpan<double> Levels => [0, -2.6, -4.25, -6.25, -7.5];

        /// <summary>
        /// The steps by which a term is expected lower for holding the risk index, which most effects follow to some
        /// degree, and for holding the treatment index. Tuned, together with the levels.
        /// </summary>
        public static ReadOnlySpan<int> IndexOffsets => [3, 6];
    }

    /// <summary>The Gibbs sampler's effort.</summary>
    public static class Sampler
    {
        /// <summary>Set by hand. It does not follow the threads, so neither does the result.</summary>
        public const int Chains = 4;

        /// <summary>
        /// Where a chain starts: high, since needless terms shrink faster than needed ones grow. Set by hand.
        /// </summary>
        public const int StartStep = Prior.UnitStep - 4;

        /// <summary>Per chain. Set by hand, as a multiple of every stride.</summary>
        public const int KeptSweeps = 192;

        /// <summary>The sweeps that a chain discards on a coarse basis. Set by hand.</summary>
        public const int CoarseDiscardedSweeps = 3 * CovarianceStride;

        /// <summary>
        /// The same on a fine basis, where terms that can stand in for each other take over a hundred sweeps to settle.
        /// Chosen by simulation: with fewer, the chains had not converged in scenario B at 100,000 subjects.
        /// </summary>
        public const int FineDiscardedSweeps = 7 * CovarianceStride;

        /// <summary>The sweeps that the one chain of an out-of-fold fit discards. Chosen for speed.</summary>
        public const int RoughDiscardedSweeps = 2 * CovarianceStride;

        /// <summary>Those that it keeps, which give three solutions. Chosen for speed.</summary>
        public const int RoughKeptSweeps = 2 * CovarianceStride + 1;

        /// <summary>Sweeps between exact solutions, up to <see cref="SmallBasis"/>. Set by hand.</summary>
        public const int SmallBasisStride = 6;

        /// <summary>The same beyond it, where the cohort is large and the scales less in doubt. Set by hand.</summary>
        public const int LargeBasisStride = 12;

        /// <summary>In coefficients. Set by hand.</summary>
        public const int SmallBasis = 400;

        /// <summary>
        /// Sweeps between the states whose covariance is found. It varies less than the solution does, and costs three
        /// times as much. Set by hand.
        /// </summary>
        public const int CovarianceStride = 24;
    }

    /// <summary>The allowances for shrinkage.</summary>
    public static class Intervals
    {
        /// <summary>
        /// The share of the prior's squared bias that counts with two arms and a fine basis. Calibrated on the paper's
        /// scenarios at 100,000 subjects, on other seeds than the study's. A dose keeps the whole: with this share its
        /// intervals covered 90% at 32,000 subjects.
        /// </summary>
        public const double FineBiasShare = 0.75;

        /// <summary>
        /// The share of the allowance for shrunk trends that counts under group scales. Tuned: without any, the
        /// sickest tenth were covered too seldom when the ratio varied, and with all of it everyone too often when it
        /// did not.
        /// </summary>
        public const double GroupedAllowance = 0.6;

        /// <summary>The share of its penalty that a <see cref="Loosened"/> column keeps. Set by hand.</summary>
        public const double LoosenedShare = 0.04;
    }
}
