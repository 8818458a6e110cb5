using MrlFast;
using MrlFast.IO;
using MrlFast.Simulation;

namespace Caller;

/// <summary>Tables in memory, in files, and of the caller's own making.</summary>
internal static class Tables
{
    public static void Run()
    {
        InMemory();
        InFiles();
        OwnTable();
    }

    public static double[] Column(Table table, string name)
    {
        var values = new List<double>();
        foreach (TableBlock block in table.Read(columns: [table.Columns.ToList().IndexOf(name)]))
        {
            values.AddRange(block.Columns[0].Numbers[..block.Count]);
        }

        return [.. values];
    }

    private static void InMemory()
    {
        MemoryTable table = new MemoryTable()
            .Add(name: "age", values: new double[] { 45, 62 })
            .Add(name: "size", values: new string?[] { "<=20", null });
        That(table.Count == 2 && table.Columns is ["age", "size"]);
        TableBlock block = table.Read([1, 0]).First();
        Cells sizes = block.Columns[0];
        That(sizes.Text(row: 0) == "<=20" && sizes.Text(1) is null && double.IsNaN(sizes.Numbers[0]));
        That(block.Columns[1].Numbers[1] == 62 && block.Locate(row: 1).Length > 0 && block.Progress <= 1);
    }

    private static void InFiles()
    {
        Table patients = TableFile.Open("data/patients.csv");
        TableFile.Write(patients, "copy.csv");
        TableFile.Write(table: Scenario.Named("A").Simulate(50, 1), path: "a.parquet", cancellation: default);
        That(Column(TableFile.Open("a.parquet"), "z1").Length == 50);
        That(Column(TableFile.Open(paths: ["copy.csv", "data/patients.csv"], options: new()), "age").Length == 8);
        That(Column(TableFile.Open(["data/patients.xlsx"], new() { Sheet = "Patients" }), "age") is [45, 62, 75, 120]);

        File.WriteAllBytes("central.csv", [.. "v"u8, 0xEC, .. "k;n\n1,5;2\n"u8]);
        var options = new ReadOptions { Separator = ';', DecimalMark = ',', Encoding = "windows-1250" };
        That(options is { Separator: ';', DecimalMark: ',', Encoding: "windows-1250", Sheet: null });
        That(Column(TableFile.Open(["central.csv"], options), "v\u011Bk") is [1.5]);
        Throws<InputException>(() => Column(TableFile.Open("absent.csv"), "age"));

        EffectModel model = ModelFile.Load("data/ridge.mrl");
        TableFile.WritePredictions(model, patients, "own.csv");
        That(TableFile.Open("own.csv").Columns.Take(13).SequenceEqual(TableFile.Open("data/ridge.csv").Columns));
        TableFile.WritePredictions(model: model, patients: patients, path: "at.csv", times: [9], cancellation: default);
        That(Column(TableFile.Open("at.csv"), "dtime") is [9, 9, 9, 9]);
    }

    private static void OwnTable()
    {
        Table source = Scenario.Named("A").Simulate(300, 1);
        var options = new FitOptions { Method = FitMethod.Ridge, Df = [2], Penalty = 0 };
        EffectModel own = MartingaleRLearner.Fit(new Pages(source), options);
        That(own.Summary.Command.Contains("registry") && own.Summary.Notices.Contains("Read in pages."));

        double[] expected = [.. MartingaleRLearner.Fit(source, options).Predict(source).Select(Hazard)];
        double[] actual = [.. own.Predict(new Pages(source)).Select(Hazard)];
        That(actual.Length == 300);
        Close(expected.Sum(), actual.Sum());

        Table least = new OnePatient();
        That(least.Name.Length > 0 && least.Notices.Count == 0);
        Close(3.396382277725465E-05, Hazard(ModelFile.Load("data/ridge.mrl").Predict(least, [1826]).Single()));
    }

    private static double Hazard(Effect effect) => effect.HazardDifference.Value;

    /// <summary>Overrides all that a table may.</summary>
    private sealed class Pages(Table source) : Table
    {
        private const int PageRows = 100;

        private readonly double[][] values = [.. source.Columns.Select(name => Column(source, name))];

        public override IReadOnlyList<string> Columns => source.Columns;

        public override string Name => "registry";

        public override IReadOnlyList<string> Notices => ["Read in pages."];

        public override IEnumerable<TableBlock> Read(IReadOnlyList<int> columns)
        {
            for (int first = 0; first < values[0].Length; first += PageRows)
            {
                Cells[] cells = [.. columns.Select(column => new Cells(values[column].AsMemory(first, PageRows)))];
                yield return new TableBlock(count: PageRows, columns: cells, locate: row => $"row {row} of a page")
                {
                    Progress = (double)(first + PageRows) / values[0].Length,
                };
            }
        }
    }

    /// <summary>Overrides only what a table must.</summary>
    private sealed class OnePatient : Table
    {
        private readonly Cells[] cells =
        [
            new(numbers: new[] { 62.0 }),
            new(numbers: new[] { double.NaN }, texts: new[] { "20-50" }),
        ];

        public override IReadOnlyList<string> Columns => ["age", "size"];

        public override IEnumerable<TableBlock> Read(IReadOnlyList<int> columns) =>
            [new TableBlock(1, [.. columns.Select(column => cells[column])], _ => "the patient")];
    }
}
