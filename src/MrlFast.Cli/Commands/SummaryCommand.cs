using System.CommandLine;
using MrlFast.IO;

namespace MrlFast.Cli.Commands;

internal static class SummaryCommand
{
    public static Command Create(Terminal terminal)
    {
        var arguments = new Arguments("summary", "Print the cohort, the chosen model and the effect.");
        var path = arguments.Argument("MODEL", "A model that fit saved");
        var json = arguments.Flag("--json", "Print JSON instead of words");
        var methods = arguments.Flag("--methods", "Print a methods paragraph for this fit, with its references");
        var load = arguments.Model(path);
        return arguments.Runs(() =>
        {
            Limits.Require(!(json() && methods()), "--json and --methods print different things. Give one of them.");
            var model = load();
            string Words() => methods() ? model.DescribeMethods() : model.Describe();
            terminal.Output.Write(json() ? ModelFile.ToJson(model.Summary) + "\n" : Words());
        });
    }
}
