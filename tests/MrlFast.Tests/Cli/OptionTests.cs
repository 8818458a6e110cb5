using System.Text.RegularExpressions;
using MrlFast.Cli;
using MrlFast.Cli.Commands;
using MrlFast.FrontEnd;
using MrlFast.Text;

namespace MrlFast.Tests.Cli;

/// <summary>An option is declared once, and every front end and document must then have it.</summary>
public class OptionTests
{
    private enum Shape
    {
        Flat,
        BellCurve,
    }

    public static TheoryData<string> Flags => [.. DeclaredOption.All.Select(option => option.Flag)];

    [Fact]
    public void Every_public_property_but_progress_is_declared()
    {
        var properties = typeof(FitOptions).GetProperties().Select(property => property.Name);
        Assert.Equal([nameof(FitOptions.Progress)], properties.Except(DeclaredOption.All.Select(o => o.Name)));
    }

    [Theory]
    [MemberData(nameof(Flags))]
    public void An_option_goes_from_the_command_line_and_from_JSON_to_the_recorded_command(string flag)
    {
        var option = Named(flag);
        var (word, json) = Example(option);
        string given = option.IsSwitch ? flag : $"{flag} {word}";
        string expected = option.Declaration.Recorded ? $"mrlfast fit DATA {given}" : "mrlfast fit DATA";

        FitOptions[] parsed = [FromCommandLine(given), JsonOptions.Parse($$"""{"{{option.JsonKey}}": {{json}}}""")];
        foreach (var options in parsed)
        {
            Assert.Equal(expected, CommandText.Of("DATA", options));
            Assert.NotEqual(option.Get(FromCommandLine("")), option.Get(options));
        }
    }

    [Fact]
    public void The_recorded_command_has_one_order_and_leaves_out_defaults_and_where_the_fit_ran()
    {
        var options = FromCommandLine(
            "--seed 2 --threads 3 --df 4,5 --backend scalar --method RIDGE --folds 5 --checkpoint here "
                + "--modifiers none --dose --time it's"
        );
        Assert.Equal(
            @"mrlfast fit DATA --time 'it'\''s' --dose --modifiers none --method ridge --df 4,5 --seed 2",
            CommandText.Of("DATA", options)
        );
    }

    [Theory]
    [MemberData(nameof(Flags))]
    public void An_option_is_in_the_manual_and_in_Python(string flag)
    {
        string manual = File.ReadAllText(Files.InRepository("docs/command-line.md"));
        string table = manual
            .Split("\n## ")
            .Single(part => part.StartsWith("Options of `fit`", StringComparison.Ordinal));
        Assert.Matches($"`{flag}[ `]", table);

        string python = File.ReadAllText(Files.InRepository("bindings/python/mrlfast/_learner.py"));
        string fields = Regex.Match(python, @"class MartingaleRLearner\b.*?\n    def ", RegexOptions.Singleline).Value;
        Assert.Matches($@"\n    {Named(flag).JsonKey}: .+ = ", fields);
    }

    [Theory]
    [InlineData("--folds 1", "--folds must be from 2 to 20, not 1.")]
    [InlineData("--folds 2.5", "--folds takes a whole number, not '2.5'.")]
    [InlineData("--threads 1025", "--threads must be from 1 to 1024, not 1025.")]
    [InlineData("--nuisance-sample 99", "--nuisance-sample must be at least 100, not 99.")]
    [InlineData(
        "--max-coefficients 10000",
        "from 1 to 6000. With 10000, each of the fit's matrices would need 0.8 GB."
    )]
    [InlineData("--method ridge --df 5,21", "--df must be from 1 to 20, not 21.")]
    [InlineData("--method ridge --df none", "--df needs at least one value, such as 5,6,7.")]
    [InlineData("--horizon 0", "--horizon must be a positive time.")]
    [InlineData("--start 1e51", "--start must be a time that is 0 or more.")]
    [InlineData("--method 1", "--method is adaptive or ridge, not '1'.")]
    public void A_wrong_value_is_refused(string given, string message) =>
        Check.Refused(() => Limits.Check(FromCommandLine(given)), message);

    [Theory]
    [InlineData("[1]", "not a JSON object")]
    [InlineData("""{"fold": 3}""", "There is no option 'fold'.")]
    [InlineData("""{"folds": "3"}""", "The option folds has a value of the wrong type.")]
    [InlineData("""{"covariates": ["a", null]}""", "The option covariates has a value of the wrong type.")]
    [InlineData("""{"missing": "guess"}""", "missing is error or drop or keep, not 'guess'.")]
    public void Wrong_JSON_is_refused(string json, string message) =>
        Check.Refused(() => JsonOptions.Parse(json), message);

    [Fact]
    public void Values_that_only_a_program_can_give_are_refused()
    {
        Check.Refused(() => Limits.Check(new() { Horizon = double.NaN }), "--horizon");
        Check.Refused(() => Limits.Check(new() { Method = (FitMethod)7 }), "--method is adaptive or ridge");
    }

    [Fact]
    public void An_attribute_is_all_that_a_new_option_needs()
    {
        const string Given = "--shape bell-curve --shapes flat,bell-curve --times 0.5,2 --centred false --rows 7";
        var declared = DeclaredOption.Of(new NewOptions());

        var fromWords = new NewOptions();
        var arguments = new Arguments("fit", "");
        var setGiven = FitArguments.Declare(arguments, declared);
        Run(arguments, Given, () => setGiven(fromWords, 0));
        Assert.Equal(Given.Split(' '), CommandText.Words(declared, fromWords));

        var fromJson = new NewOptions();
        const string Json = """
            {"shape": "bell-curve", "shapes": ["flat", "bell-curve"], "times": [0.5, 2], "centred": false, "rows": 7}
            """;
        JsonOptions.SetGiven(declared, fromJson, Json);
        Assert.Equal(Given.Split(' '), CommandText.Words(declared, fromJson));

        var times = declared.Single(option => option.Flag == "--times");
        Check.Refused(() => OptionRanges.Check(times, fromJson.Times), "--times must be at most 1, not 2.");
    }

    private static DeclaredOption Named(string flag) => DeclaredOption.All.Single(option => option.Flag == flag);

    /// <summary>A value other than the default, as the command line and as JSON spell it.</summary>
    private static (string Word, string Json) Example(DeclaredOption option)
    {
        var type = option.ItemType;
        string word = OptionWords.KindOf(type) switch
        {
            TypeCode.Boolean => option.DefaultValue is true ? "false" : "true",
            TypeCode.Int32 or TypeCode.Int64 => "1023",
            TypeCode.Double => "0.123",
            _ when type.IsEnum => DeclaredOption
                .Choices(type)
                .Last(w => w != DeclaredOption.Spell(option.DefaultValue)),
            _ when type == typeof(NuisanceLearner) => "direct",
            _ when type == typeof(Backend) => "scalar",
            _ => "other",
        };
        string json = type.IsPrimitive ? word : $"\"{word}\"";
        return option.IsList ? ($"{word},{word}", $"[{json}, {json}]") : (word, json);
    }

    private static FitOptions FromCommandLine(string given)
    {
        var arguments = new Arguments("fit", "");
        var read = FitArguments.Declare(arguments);
        var silent = new Terminal(TextWriter.Null, TextWriter.Null, false, CancellationToken.None);
        FitOptions? options = null;
        Run(arguments, given, () => options = read(new(Team.Solo, silent, Turn: 0, Threads: 1)));
        return options!;
    }

    private static void Run(Arguments arguments, string given, Action action)
    {
        var parsed = arguments.Runs(action).Parse(given.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        Assert.Empty(parsed.Errors);
        parsed.Invoke(new() { EnableDefaultExceptionHandler = false });
    }

    /// <summary>The kinds of property that <see cref="FitOptions"/> may have, beside those that it has.</summary>
    private sealed record NewOptions
    {
        [Option("A nullable enum")]
        public Shape? Shape { get; init; }

        [Option("A list of enums")]
        public IReadOnlyList<Shape> Shapes { get; init; } = [];

        [Option("A list of numbers", Max = 1)]
        public IReadOnlyList<double>? Times { get; init; }

        [Option("A bool that is on by default")]
        public bool Centred { get; init; } = true;

        [Option("A nullable long")]
        public long? Rows { get; init; }
    }
}
