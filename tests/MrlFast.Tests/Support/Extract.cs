using System.Globalization;
using MrlFast.Cohorts;
using MrlFast.IO;
using MrlFast.Numerics;

namespace MrlFast.Tests.Support;

/// <summary>An invented cancer patient. Follow-up is in whole days, and the study ends on one date for all.</summary>
internal sealed record Person(
    int Row,
    DateOnly Diagnosis,
    int Days,
    bool Died,
    bool Treated,
    double Age,
    bool Male,
    int Stage,
    double Chance
)
{
    public DateOnly End => Diagnosis.AddDays(Days);

    public double Years => Days / 365.25;
}

/// <summary>A registry's extract as text, to which a test adds the columns that such files have.</summary>
internal sealed record Extract(Person[] People, (string Name, Func<Person, object?> Cell)[] Columns)
{
    /// <summary>The cheapest fit, for tests that compare two readings of one cohort.</summary>
    public static FitOptions Quick =>
        new()
        {
            Method = FitMethod.Ridge,
            Df = [2],
            Penalty = 1,
            Folds = 2,
            Threads = 1,
        };

    public static string[] QuickFlags => ["--method", "ridge", "--df", "2", "--penalty", "1", "--folds", "2"];

    /// <summary>With time, event, treatment, age, sex and stage. Treatment has a hazard ratio of 0.65.</summary>
    public static Extract Of(int subjects, long seed = 1, double rate = 0.15) =>
        new(
            [.. Enumerable.Range(0, subjects).Select(row => Draw(new(new RowHash(seed, 1), row), row, rate))],
            [
                ("time", one => one.Days),
                ("event", one => one.Died),
                ("treatment", one => one.Treated),
                ("age", one => Math.Floor(one.Age)),
                ("sex", one => one.Male ? "M" : "F"),
                ("stage", one => one.Stage),
            ]
        );

    /// <summary>With a column added, or changed in its place. Null is an empty cell.</summary>
    public Extract With(string name, Func<Person, object?> cell) =>
        this with
        {
            Columns = Columns.Any(column => column.Name == name)
                ? Array.ConvertAll(Columns, column => column.Name == name ? (name, cell) : column)
                : [.. Columns, (name, cell)],
        };

    public Extract Without(string name) =>
        this with
        {
            Columns = Array.FindAll(Columns, column => column.Name != name),
        };

    public Extract Rows(Func<IEnumerable<Person>, IEnumerable<Person>> choose) =>
        this with
        {
            People = [.. choose(People)],
        };

    /// <summary>Writes a new CSV file, and gives its path.</summary>
    public string Save(Files files)
    {
        string header = string.Join(',', Columns.Select(column => Text(column.Name)));
        var lines = People.Select(one => string.Join(',', Columns.Select(column => Text(column.Cell(one)))));
        return files.Write($"extract-{Directory.GetFiles(files.Folder).Length}.csv", [header, .. lines]);
    }

    public Table Open(Files files) => TableFile.Open(Save(files));

    /// <summary>The first pass, in which every guard acts.</summary>
    public CohortProfile Scan(Files files, FitOptions? options = null) =>
        FirstPass.Run(Open(files), options ?? new(), Workers.Single).Profile;

    public EffectModel Fit(Files files, FitOptions? options = null) =>
        MartingaleRLearner.Fit(Open(files), options ?? Quick);

    /// <summary>Of a saved and reopened fit, for its own rows at their own times.</summary>
    public double[] Predictions(Files files, FitOptions? options = null) =>
        ModelFile.FromBytes(ModelFile.ToBytes(Fit(files, options))).Predict(Open(files)).Numbers();

    private static string Text(object? cell) =>
        cell switch
        {
            bool flag => flag ? "1" : "0",
            DateOnly date => date.ToString("O", CultureInfo.InvariantCulture),
            string text when text.Contains(',') => $"\"{text}\"",
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
        };

    private static Person Draw(RowDraws draws, int row, double rate)
    {
        var diagnosis = new DateOnly(2010, 1, 1).AddDays((int)draws.Uniform(0, 2500));
        double age = 65 + 10 * draws.Normal();
        int stage = 1 + (int)draws.Level(0.3, 0.4, 0.3);
        bool treated = draws.Uniform() < 0.3 + 0.1 * stage;
        double hazard = rate * Math.Exp(0.02 * (age - 65) + 0.3 * (stage - 2)) * (treated ? 0.65 : 1);
        double death = -365.25 * Math.Log(draws.Uniform()) / hazard;
        double lost = Math.Min(draws.Uniform(0, 20_000), new DateOnly(2019, 12, 31).DayNumber - diagnosis.DayNumber);
        int days = (int)Math.Ceiling(Math.Min(death, lost));
        return new(row, diagnosis, days, death < lost, treated, age, draws.Uniform() < 0.5, stage, draws.Uniform());
    }
}
