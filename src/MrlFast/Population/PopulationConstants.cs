namespace MrlFast.Populations;

/// <summary>The choices behind the population's effect. All were set by hand, and none was tuned.</summary>
internal static class PopulationConstants
{
    /// <summary>Which times are given.</summary>
    public static class Times
    {
        /// <summary>The most even steps. The error that they leave is of second order in their length.</summary>
        public const int MostSteps = 50;

        /// <summary>The curves end where an arm has under this chance of being uncensored.</summary>
        public const double LeastUncensored = 0.1;

        /// <summary>The same for the headline.</summary>
        public const double HeadlineUncensored = 0.5;

        /// <summary>The headline comes while at least this share of an arm is free of any event.</summary>
        public const double HeadlineFree = 0.2;

        /// <summary>The curves start when each arm has had so many events, since fewer are far from normal.</summary>
        public const int FewestEvents = 5;
    }

    /// <summary>The parts of the population.</summary>
    public static class Parts
    {
        /// <summary>The bins of predicted benefit. It is a multiple of five.</summary>
        public const int Ranks = 20;

        /// <summary>The targeting needs so many events by the headline's time.</summary>
        public const int FewestTargetingEvents = 50;

        /// <summary>A part with fewer subjects in an arm, or fewer events in all, gets no estimate.</summary>
        public const int Fewest = 10;

        /// <summary>A covariate's rarer levels beyond so many are one part.</summary>
        public const int MostLevels = 12;
    }

    /// <summary>No subject's chance of being uncensored counts as less, which bounds their weight.</summary>
    public const double LeastUncensored = 0.02;

    /// <summary>The subjects who place the parts' bounds. Chosen for speed.</summary>
    public const int GuidingSubjects = 20_000;
}
