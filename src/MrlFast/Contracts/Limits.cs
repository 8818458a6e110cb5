namespace MrlFast;

/// <summary>The stated limits, and the checks on options that need no data.</summary>
internal static class Limits
{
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

    /// <summary>Numbers in the training sample: 2 GB.</summary>
    public const long SampleValues = 1L << 28;

    /// <summary>Squares and cubes of larger numbers would overflow.</summary>
    public const double Magnitude = 1e50;

    public static void Check(FitOptions options)
    {
        Within("--folds", options.Folds, 2, Folds);
        Within("--threads", options.Threads ?? 1, 1, Threads);
        Within("--nuisance-sample", options.NuisanceSample, 100, int.MaxValue);
        Within("--selection-sample", options.SelectionSample, 100, int.MaxValue);
        Require(
            options.MaxCoefficients is >= 1 and <= Coefficients,
            Invariant(
                $"--max-coefficients must be from 1 to {Coefficients}. With {options.MaxCoefficients}, each of the fit's matrices would need {8e-9 * options.MaxCoefficients * options.MaxCoefficients:G2} GB."
            )
        );
        Require(options.Df is not { Count: 0 }, "--df needs at least one value, such as 5,6,7.");
        foreach (int df in options.Df ?? [])
        {
            Within("--df", df, 1, Df);
        }

        Require(
            Enum.IsDefined(options.Method) && Enum.IsDefined(options.Missing),
            "--method is adaptive or ridge, and --missing is error or drop."
        );
        Require(
            options.Method == FitMethod.Ridge || (options.Df is null && options.Penalty is null),
            "--df and --penalty belong to ridge. Add --method ridge, or leave them out."
        );
        Require(options.Penalty is null or (>= 0 and <= Magnitude), "--penalty must be a number that is 0 or more.");
        Require(options.Horizon is null or (> 0 and <= Magnitude), "--horizon must be a positive time.");
        Require(options.Start is null or (>= 0 and <= Magnitude), "--start must be a time that is 0 or more.");
        Require(
            !options.Dose || (options.Treated is null && options.Control is null),
            "--dose takes the treatment as a number. Leave out --treated and --control, or --dose."
        );
    }

    public static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new InputException(message);
        }
    }

    private static void Within(string option, int value, int low, int high) =>
        Require(
            value >= low && value <= high,
            high == int.MaxValue
                ? $"{option} must be at least {low}, not {value}."
                : $"{option} must be from {low} to {high}, not {value}."
        );
}
