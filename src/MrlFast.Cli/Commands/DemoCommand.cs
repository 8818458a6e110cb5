using System.CommandLine;
using MrlFast.IO;
using MrlFast.IO.Reading;
using MrlFast.IO.Writing;

namespace MrlFast.Cli.Commands;

internal static class DemoCommand
{
    private const string Resource = "rotterdam.csv";

    private const string Introduction = """
        Hormonal therapy and survival in 2,982 breast cancer patients of the Rotterdam tumour bank.
        Time (dtime) is in days. Data: R's survival package; Royston and Altman, BMC Med Res Methodol 2013.

        """;

    public static Command Create(Terminal terminal)
    {
        var arguments = new Arguments("demo", "Fit the bundled Rotterdam breast cancer cohort, and show the result.");
        var output = arguments.Text(
            "--output",
            "DIR",
            "The folder for the model, the predictions and the report [default: mrlfast-demo]",
            "-o"
        );
        return arguments.Runs(() =>
        {
            string folder = output() ?? "mrlfast-demo";
            Limits.Require(
                folder.Length > 0 && !File.Exists(folder),
                $"The output '{folder}' is not a folder's name. Name a folder with -o."
            );
            Directory.CreateDirectory(folder);
            string Output(string name)
            {
                string path = Path.Combine(folder, name);
                AtomicFile.Check(path, inputs: []);
                return path;
            }

            var (modelPath, predictions, report) = (
                Output("rotterdam.mrl"),
                Output("predictions.csv"),
                Output("report.html")
            );
            var cohort = new CsvTable(
                new(Resource, () => typeof(DemoCommand).Assembly.GetManifestResourceStream(Resource)!, null),
                new ReadOptions()
            );
            terminal.Output.WriteLine(Introduction);
            var model = FitCommand.Fit(
                terminal,
                cohort,
                new()
                {
                    Time = "dtime",
                    Event = "death",
                    Treatment = "hormon",
                    Unit = TimeUnit.Days,
                }
            );
            terminal.Output.WriteLine(model.Describe());

            ModelFile.Save(model, modelPath);
            TableFile.WritePredictions(model, cohort, predictions, [365, 730, 1826], terminal.Cancellation);
            terminal.Output.WriteLine(
                $"The model is in {modelPath}, and each patient's effect and risks "
                    + $"at 1, 2 and 5 years in {predictions}."
            );

            Reports.Report.Write(model, report, cohort, terminal.Cancellation);
            terminal.Output.WriteLine($"Open {report} in a browser to explore it.");
        });
    }
}
