using System.CommandLine;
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
        var load = arguments.Model(model);
        var reading = DeclareReading(arguments);
        var open = arguments.Reader();
        return arguments.Runs(() =>
        {
            var (fitted, patients) = (load(), open(data()));
            string path = output([model(), .. data()]);
            string? riskNotice = PredictionOutput.Write(
                reading(patients).Apply(fitted, patients),
                patients,
                path,
                times(),
                !noIntervals(),
                terminal.Cancellation
            );
            terminal.Tell("notice", riskNotice is null ? patients.Notices : [.. patients.Notices, riskNotice]);
        });
    }

    private static Func<Table, PatientOptions> DeclareReading(Arguments arguments)
    {
        var na = arguments.List("--na", "V,COLUMN=W", "More codes for a missing value, beside the fit's");
        var dateFormat = arguments.Text("--date-format", "dmy|mdy|ymd", "Settles ambiguous dates [default: the fit's]");
        var missing = arguments.Text(
            "--missing",
            "error|keep",
            "Rows that lack a modifier which the fit always had: keep leaves their estimates empty [default: the fit's]"
        );
        return patients =>
            new()
            {
                Na = na() is { } items ? WholeNames.Restore(items, patients.Columns) : null,
                DateFormat = dateFormat(),
                Missing = missing(),
            };
    }
}
