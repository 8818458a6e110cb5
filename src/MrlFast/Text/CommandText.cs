namespace MrlFast.Text;

/// <summary>
/// The command line for some options. It leaves out what cannot change the result, such as the threads and the paths.
/// </summary>
internal static class CommandText
{
    public static string Of(string data, FitOptions options)
    {
        var defaults = new FitOptions();
        var words = new List<string> { "mrlfast", "fit", Shell(data) };
        void Add(string option, Func<FitOptions, object?> value)
        {
            if (Text(value(options)) is { } text && text != Text(value(defaults)))
            {
                words.AddRange(value(options) is bool ? [option] : [option, Shell(text)]);
            }
        }

        Add("--time", o => o.Time);
        Add("--event", o => o.Event);
        Add("--treatment", o => o.Treatment);
        Add("--event-value", o => o.EventValue);
        Add("--competing", o => o.Competing);
        Add("--treated", o => o.Treated);
        Add("--control", o => o.Control);
        Add("--dose", o => o.Dose);
        Add("--covariates", o => o.Covariates);
        Add("--modifiers", o => o.Modifiers);
        Add("--factors", o => o.Factors);
        Add("--entry", o => o.Entry);
        Add("--start", o => o.Start);
        Add("--weights", o => o.Weights);
        Add("--horizon", o => o.Horizon);
        Add("--missing", o => o.Missing);
        Add("--method", o => o.Method);
        Add("--constant-in-time", o => o.ConstantInTime);
        Add("--df", o => o.Df);
        Add("--penalty", o => o.Penalty);
        Add("--max-coefficients", o => o.MaxCoefficients);
        Add("--nuisance", o => o.Nuisance?.Name);
        Add("--nuisance-sample", o => o.NuisanceSample);
        Add("--selection-sample", o => o.SelectionSample);
        Add("--folds", o => o.Folds);
        Add("--seed", o => o.Seed);
        return string.Join(' ', words);
    }

    private static string? Text(object? value) =>
        value switch
        {
            null => null,
            double number => CellText.Format(number),
            Enum choice => choice.ToString().ToLowerInvariant(),
            IEnumerable<string> names => names.Any() ? string.Join(',', names) : "none",
            IEnumerable<int> numbers => string.Join(',', numbers),
            _ => Invariant($"{value}"),
        };

    private static string Shell(string word) =>
        word.Length > 0 && word.All(c => char.IsLetterOrDigit(c) || "_-.,:/+".Contains(c))
            ? word
            : $"'{word.Replace("'", "'\\''")}'";
}
