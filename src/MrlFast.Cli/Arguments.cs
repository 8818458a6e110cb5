using System.CommandLine;
using MrlFast.IO;
using MrlFast.IO.Reading;
using MrlFast.IO.Writing;

namespace MrlFast.Cli;

/// <summary>Declares a command's options. Each declaration returns the way to read its value.</summary>
internal sealed class Arguments(string name, string description)
{
    private ParseResult? parsed;

    public Command Command { get; } = new(name, description);

    public Command Runs(Action action)
    {
        Command.SetAction(result =>
        {
            parsed = result;
            action();
        });
        return Command;
    }

    public Func<string> Argument(string argument, string help) =>
        Add(new Argument<string>(argument) { Description = help });

    public Func<string[]> Files(string argument, string help, bool required = true)
    {
        var files = Add(
            new Argument<string[]>(argument)
            {
                Description = help,
                Arity = required ? ArgumentArity.OneOrMore : ArgumentArity.ZeroOrMore,
            }
        );
        return () => RefuseOptions(files());
    }

    public Func<string?> Text(string option, string value, string help, string? alias = null, bool required = false) =>
        Add(
            new Option<string?>(option, alias is null ? [] : [alias])
            {
                HelpName = value,
                Description = help,
                Required = required,
            }
        );

    public Func<bool> Flag(string option, string help) =>
        Add(new Option<bool>(option) { Description = help, Arity = ArgumentArity.Zero });

    /// <summary>Values with commas between them. The word "none" is the empty list.</summary>
    public Func<string[]?> List(string option, string value, string help)
    {
        var text = Text(option, value, help);
        return () => text() is { } given ? OptionWords.Items(given) : null;
    }

    public Func<T?> Number<T>(string option, string value, string help, string? alias = null)
        where T : struct, System.Numerics.INumber<T>
    {
        var text = Text(option, value, help, alias);
        return () => text() is { } given ? OptionWords.Number<T>(option, given) : null;
    }

    public Func<T[]?> Numbers<T>(string option, string value, string help)
        where T : struct, System.Numerics.INumber<T>
    {
        var list = List(option, value, help);
        return () => list()?.Select(item => OptionWords.Number<T>(option, item)).ToArray();
    }

    /// <summary>Opens the saved model, at the level that is asked for.</summary>
    public Func<EffectModel> Model(Func<string> path)
    {
        var level = Number<double>("--level", "P", "The level of the intervals, such as 0.9 [default: the fit's]");
        return () =>
        {
            var model = ModelFile.Load(path());
            return model.WithLevel(level() ?? model.Summary.Level);
        };
    }

    /// <summary>The output's path, once it is known to be writable and none of the inputs.</summary>
    public Func<IEnumerable<string>, string> Output(string value, string help)
    {
        var text = Text("--output", value, help, "-o", required: true);
        return inputs =>
        {
            AtomicFile.Check(text()!, inputs.Any() ? FilePaths.Expand(inputs) : []);
            return text()!;
        };
    }

    /// <summary>The options that settle how data files are read.</summary>
    public Func<string[], Table> Reader()
    {
        var separator = Text("--separator", "CHAR", "The character between fields, or 'tab' [default: found]");
        var mark = Text("--decimal", ".|,", "The decimal mark [default: found]");
        var encoding = Text("--encoding", "NAME", "The text's encoding, such as windows-1250 [default: found]");
        var sheet = Text("--sheet", "NAME", "The workbook's sheet [default: the only one with data]");
        static char? Character(string option, string? text) =>
            text switch
            {
                null => null,
                "tab" or "\\t" => '\t',
                [var only] => only,
                _ => throw new InputException($"{option} takes one character, not '{text}'."),
            };
        return paths =>
            TableFile.Open(
                paths,
                new()
                {
                    Separator = Character("--separator", separator()),
                    DecimalMark = Character("--decimal", mark()),
                    Encoding = encoding(),
                    Sheet = sheet(),
                }
            );
    }

    /// <summary>The parser takes a misspelt option for one more file.</summary>
    private static string[] RefuseOptions(string[] files) =>
        Array.Find(files, file => file.StartsWith('-') && !File.Exists(file)) is { } option
            ? throw new InputException($"There is no option '{option}'. See --help.")
            : files;

    private Func<T> Add<T>(Option<T> option)
    {
        Command.Add(option);
        return () => parsed!.GetValue(option)!;
    }

    private Func<T> Add<T>(Argument<T> argument)
    {
        Command.Add(argument);
        return () => parsed!.GetValue(argument)!;
    }
}
