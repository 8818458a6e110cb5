using System.CommandLine;
using MrlFast.Reports;

namespace MrlFast.Cli.Commands;

internal static class ReportCommand
{
    public static Command Create(Terminal terminal)
    {
        var arguments = new Arguments(
            "report",
            "Write one HTML page that shows the result and opens without a network."
        );
        var model = arguments.Argument("MODEL", "A model that fit saved");
        var data = arguments.Files(
            "DATA",
            "Its cohort, to add baseline characteristics and survival curves",
            required: false
        );
        var output = arguments.Output("OUT.html", "The page to write");
        var load = arguments.Model(model);
        var open = arguments.Reader();
        return arguments.Runs(() =>
            Report.Write(
                load(),
                output([model(), .. data()]),
                data().Length > 0 ? open(data()) : null,
                terminal.Cancellation
            )
        );
    }
}
