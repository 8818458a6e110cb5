using System.CommandLine;
using MrlFast.IO;
using MrlFast.IO.Writing;

namespace MrlFast.Cli.Commands;

internal static class PredictCommand
{
    public static Command Create(Terminal terminal)
    {
        var arguments = new Arguments("predict", "Write each row's effect and risks, with intervals.");
        var model = arguments.Argument("MODEL", "A model that fit saved");
        var data = arguments.Files(
            "DATA",
            "Rows with the modifiers, the time unless --times is given, and for risks every covariate"
        );
        var output = arguments.Output(
            "OUT.csv",
            "The input's columns, and then the effect's. A name that ends in .parquet gives Parquet"
        );
        var times = arguments.Numbers<double>(
            "--times",
            "1,2,5",
            "Predict each row at each of these times [default: its own time]"
        );
        var noIntervals = arguments.Flag("--no-intervals", "Leave out the intervals, which take most of the time");
        var open = arguments.Reader();
        return arguments.Runs(() =>
        {
            var (fitted, patients) = (ModelFile.Load(model()), open(data()));
            string path = output([model(), .. data()]);
            string? riskNotice = PredictionOutput.Write(
                fitted,
                patients,
                path,
                times(),
                !noIntervals(),
                terminal.Cancellation
            );
            terminal.Tell("notice", riskNotice is null ? patients.Notices : [.. patients.Notices, riskNotice]);
        });
    }
}
