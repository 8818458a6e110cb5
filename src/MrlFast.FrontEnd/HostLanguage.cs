using System.Text.RegularExpressions;
using MrlFast.Text;

namespace MrlFast.FrontEnd;

/// <summary>
/// Rewrites the flags in a message as a language's users would write them. Messages are made and stored with flags, so
/// that a model's file is the same in every language.
/// </summary>
/// <param name="Name">The format of an option's name alone.</param>
/// <param name="Setting">The format of its name and a value. Null leaves values as they are.</param>
/// <param name="List">The format of several values.</param>
/// <param name="True">The value of a switch.</param>
/// <param name="None">An empty list of words.</param>
internal sealed partial record HostLanguage(string Name, string? Setting, string List, string True, string None)
{
    private const string Number = @"-?\d+(\.\d+)?([eE][-+]?\d+)?";

    /// <summary>A value ends before the punctuation that may follow it.</summary>
    private const string End = @"(?=[.,:;)]?(\s|$))";

    /// <summary>Quoted text is the user's or a command's, and stays.</summary>
    private const string QuotedText = @"(?<!\w)'[^'\n]*'(?!\w)|`[^`\n]*`";

    /// <summary>
    /// The messages whose values are the user's own words, which may hold spaces, or a list of choices.
    /// </summary>
    private const string FreeValues =
        @"(?<flag>exclude) (?<value>[^\n]+?)(?=, or name the confounders)"
        + @"|(?<flag>event-value) (?<value>[^\n]+?)(?=, list all codes)"
        + $@"|(?<flag>na) (?<value>none|[^\n]+={Number}){End}"
        + "|(?<flag>rounded) (?<choices>down, nearest, up or no)";

    /// <summary>Any flag, with the numbers or the word after it.</summary>
    private const string AnyFlag =
        $"(?<flag>[a-z][a-z-]*)( (?<value>{Number}(,{Number})*|(?<word>[a-z]+)(:[A-E])?){End})?";

    /// <summary>Options of the command line's reader of files, which no other language has.</summary>
    private static readonly string[] ReaderOptions = ["encoding", "sheet", "separator", "decimal"];

    /// <summary>For a host that has named no language. Its summaries are the command line's.</summary>
    public static HostLanguage Unnamed { get; } = new("{0}", null, "", "", "");

    /// <summary>The words for options that are no arguments in this language.</summary>
    private Dictionary<string, string> Otherwise { get; init; } = [];

    /// <exception cref="InputException">There is no such language.</exception>
    public static HostLanguage Named(string language) =>
        language switch
        {
            "c" => new("\"{0}\"", "\"{0}\": {1}", "[{0}]", "true", "[]"),
            "python" => new("`{0}`", "{0}={1}", "[{0}]", "True", "[]"),
            "r" => new("`{0}`", "{0} = {1}", "c({0})", "TRUE", "character()")
            {
                Otherwise = new()
                {
                    ["covariates"] = "the formula's covariates",
                    ["time"] = "Surv's time",
                    ["entry"] = "Surv's start time",
                    ["event"] = "Surv's event",
                },
            },
            _ => throw new InputException($"The language is c, python or r, not {CellText.Quote(language)}."),
        };

    public string Translate(string message) => Mention().Replace(message, Rewrite);

    /// <summary>Its command stays a command line.</summary>
    public ModelSummary Translate(ModelSummary summary) =>
        Setting is null
            ? summary
            : summary with
            {
                Notices = [.. summary.Notices.Select(Translate)],
                Warnings = [.. summary.Warnings.Select(Translate)],
            };

    public string Describe(ModelSummary summary) => SummaryText.Of(summary, Setting is null ? null : Translate);

    [GeneratedRegex($@"{QuotedText}|(?<![\w'-])--({FreeValues}|{AnyFlag})")]
    private static partial Regex Mention();

    /// <summary>Whether a word after a flag is its value, and not the sentence's next word.</summary>
    private static bool IsChoice(DeclaredOption? option, string word) =>
        option is { ItemType.IsEnum: true }
            ? DeclaredOption.Choices(option.ItemType).Contains(word)
            : (option?.Declaration.Value ?? "").Split('|', ':').Contains(word);

    private static string Fill(string format, params object[] parts) => string.Format(null, format, parts);

    private static string Quoted(string word) =>
        $"\"{word.Replace(@"\", @"\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";

    private string Rewrite(Match mention)
    {
        if (mention.Groups["flag"] is not { Success: true, Value: var flag })
        {
            return mention.Value;
        }

        string key = flag.Replace('-', '_');
        string rest = mention.Value[("--".Length + flag.Length)..];
        if (Setting is null)
        {
            return key + rest;
        }

        var option = DeclaredOption.All.FirstOrDefault(declared => declared.JsonKey == key);
        if (option is { IsSwitch: true })
        {
            return Fill(Setting, key, True) + rest;
        }

        if (mention.Groups["choices"].Success)
        {
            return Fill(Setting, key, "\"down\", \"nearest\", \"up\" or \"no\"");
        }

        var (value, word) = (mention.Groups["value"], mention.Groups["word"]);
        if (value.Success && (!word.Success || IsChoice(option, word.Value)))
        {
            return Fill(Setting, key, Literal(option, value.Value));
        }

        string name = ReaderOptions.Contains(key)
            ? $"the command line's {key} option"
            : Otherwise.GetValueOrDefault(key) ?? Fill(Name, key);
        return name + rest;
    }

    private string Literal(DeclaredOption? option, string value)
    {
        if (option is { IsList: true } && value == "none")
        {
            return None;
        }

        bool namesColumns = option?.Name == nameof(FitOptions.Exclude);
        string Item(string word) => !namesColumns && double.IsFinite(CellText.Parse(word)) ? word : Quoted(word);
        string[] items = Array.ConvertAll(option is { IsList: false } ? [value] : value.Split(','), Item);
        return items.Length == 1 ? items[0] : Fill(List, string.Join(", ", items));
    }
}
