namespace MrlFast;

/// <summary>The stated limits, and the checks on options that need no data.</summary>
internal static class Limits
{
    /// <summary>The level of intervals unless another is asked for, and of every file that states none.</summary>
    public const double UsualLevel = 0.95;

    /// <summary>Between these levels, critical values are found to many digits.</summary>
    public const double LowestLevel = 0.001;
    public const double HighestLevel = 0.999999999;

    public const int MinSubjects = 20,
        Covariates = 200,
        Modifiers = 100,
        Levels = 200,
        Coefficients = 6000,
        Df = 20,
        Folds = 20,
        Threads = 1024;

    /// <summary>
    /// The nuisance models' columns: a factor counts its levels, and a continuous covariate its splines.
    /// </summary>
    public const int NuisanceColumns = 2500;

    /// <summary>The times that <see cref="FitOptions.At"/> may name.</summary>
    public const int TabledTimes = 20;

    /// <summary>Fewer clusters leave almost nothing from which to learn the variance between them.</summary>
    public const int MinClusters = 6;

    /// <summary>Numbers in the training sample: 2 GB.</summary>
    public const long SampleValues = 1L << 28;

    /// <summary>Squares and cubes of larger numbers would overflow.</summary>
    public const double Magnitude = 1e50;

    /// <summary>Each option's declared range, and then the rules that join two options.</summary>
    public static void Check(FitOptions options)
    {
        foreach (var option in DeclaredOption.All)
        {
            OptionRanges.Check(option, option.Get(options));
        }

        Require(
            options.Method == FitMethod.Ridge || (options.Df is null && options.Penalty is null),
            "--df and --penalty belong to ridge. Add --method ridge, or leave them out."
        );
        Require(
            !options.Dose || (options.Treated is null && options.Control is null),
            "--dose takes the treatment as a number. Leave out --treated and --control, or --dose."
        );
        CheckScale(options);
        Require(
            (options.Method == FitMethod.Adaptive && !options.Dose)
                || (options.Population is null && options.At.Count == 0),
            "--population and --at belong to adaptive with two arms. Leave them out, or --method ridge and --dose."
        );
        Require(options.At.Count <= TabledTimes, $"--at takes at most {TabledTimes} times. Give fewer.");
    }

    private static void CheckScale(FitOptions options)
    {
        Require(
            options.Method == FitMethod.Adaptive || (options.Scale != EffectScale.Ratio && options.Doses is null),
            "--scale ratio and --doses belong to adaptive. Leave out --method ridge, or them."
        );
        Require(options.Dose || options.Doses is null, "--doses compares two doses. Add --dose, or leave it out.");
        Require(
            options.Doses is null || (options.Doses is [var control, var treated] && control != treated),
            "--doses takes two different doses, the control's first, such as 0,10."
        );
        Require(
            !options.Dose || options.Scale != EffectScale.Ratio || options.Doses is not null,
            "A hazard ratio compares two doses. State them with --doses, such as --doses 0,10."
        );
    }

    public static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new InputException(message);
        }
    }
}
