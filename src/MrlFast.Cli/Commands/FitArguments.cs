namespace MrlFast.Cli.Commands;

/// <summary>Gives a command the options that <see cref="FitOptions"/> declares.</summary>
internal static class FitArguments
{
    /// <returns>The way to read the options, once the command line is parsed.</returns>
    public static Func<Job, FitOptions> Declare(Arguments arguments)
    {
        var setGiven = Declare(arguments, DeclaredOption.All);
        return job =>
        {
            var options = new FitOptions
            {
                Backend = OptionWords.Backend(null, job.Turn),
                Threads = job.Threads,
                Team = job.Team,
            };
            setGiven(options, job.Turn);
            return options;
        };
    }

    /// <returns>The way to set the options that were given. It takes them and <see cref="Job.Turn"/>.</returns>
    public static Action<object, int> Declare(Arguments arguments, IReadOnlyList<DeclaredOption> declared)
    {
        Func<string?>[] texts = [.. declared.Select(option => Add(arguments, option))];
        return (options, turn) =>
        {
            for (int k = 0; k < declared.Count; k++)
            {
                if (texts[k]() is { } text)
                {
                    declared[k].Set(options, Parse(declared[k], text, turn));
                }
            }
        };
    }

    /// <returns>The way to read the option's text, which is null if it was not given.</returns>
    private static Func<string?> Add(Arguments arguments, DeclaredOption option)
    {
        if (option.IsSwitch)
        {
            var given = arguments.Flag(option.Flag, option.Declaration.Help);
            return () => given() ? "true" : null;
        }

        return arguments.Text(option.Flag, ValueName(option), Help(option));
    }

    private static string ValueName(DeclaredOption option)
    {
        if (option.Declaration.Value is { } name)
        {
            return name;
        }

        if (option.ItemType.IsEnum)
        {
            return string.Join('|', DeclaredOption.Choices(option.ItemType));
        }

        return option.ItemType == typeof(bool) ? "true|false" : "VALUE";
    }

    private static string Help(DeclaredOption option)
    {
        string? usual = option.Declaration.Default ?? DeclaredOption.Spell(option.DefaultValue);
        bool goesWithoutSaying = usual is null || (option.IsList && usual == "none");
        return goesWithoutSaying ? option.Declaration.Help : $"{option.Declaration.Help} [default: {usual}]";
    }

    private static object Parse(DeclaredOption option, string text, int turn)
    {
        object Item(string word) => OptionWords.Value(option.ItemType, option.Flag, word, turn);
        return option.IsList ? option.ListOf(Array.ConvertAll(OptionWords.Items(text), Item)) : Item(text);
    }
}
