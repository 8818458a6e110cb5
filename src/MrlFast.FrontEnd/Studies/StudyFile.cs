using System.Globalization;
using System.Text;
using MrlFast.IO.Writing;

namespace MrlFast.FrontEnd.Studies;

/// <summary>
/// A study's results, a row for each repeat. A row is appended as soon as it is done, so an interruption loses
/// at most the repeats that were running. A later row for the same repeat fills in the earlier one.
/// </summary>
internal sealed class StudyFile
{
    private static readonly string Header = string.Join(',', ["scenario", "n", "repeat", .. StudyRepeat.Scores]);

    private readonly string path;

    public StudyFile(string path)
    {
        this.path = path;
        string[] lines =
            File.Exists(path) && new FileInfo(path).Length > 0
                ? File.ReadAllText(path).ReplaceLineEndings("\n").Split('\n')
                : [Header, ""];
        Limits.Require(
            lines[0] == Header,
            $"'{path}' exists, and is not a study to resume. Choose another name with -o."
        );

        // What follows the last line's end is a row that was cut short.
        foreach (var (index, line) in lines[..^1].Index().Skip(1))
        {
            string[] cells = line.Split(',');
            double[] numbers = Array.ConvertAll(cells[1..], CellText.Parse);
            Limits.Require(
                numbers.Length == 2 + StudyRepeat.Scores.Length
                    && numbers
                        .Index()
                        .All(number =>
                            !double.IsNaN(number.Item) || (number.Index > 1 && cells[number.Index + 1].Length == 0)
                        ),
                $"Line {index + 1} of '{path}' is not a row of a study. Remove it, and the repeat will be run again."
            );
            Merge(new(cells[0], (int)numbers[0], (int)numbers[1]), numbers[2..]);
        }
    }

    /// <summary>In the order of <see cref="StudyRepeat.Scores"/>, with NaN for what has not been run.</summary>
    public Dictionary<StudyRepeat, double[]> Rows { get; } = [];

    public void Add(StudyRepeat repeat, double[] scores)
    {
        lock (Rows)
        {
            Merge(repeat, scores);
            File.AppendAllText(path, Line(repeat));
        }
    }

    /// <summary>Writes the file again, with each repeat once and in order.</summary>
    public void Tidy() =>
        AtomicFile.Write(path, stream =>
            stream.Write(
                Encoding.ASCII.GetBytes(
                    string.Concat([
                        Header,
                        "\n",
                        .. Rows.Keys.OrderBy(key => (key.Scenario, key.Subjects, key.Repeat)).Select(Line),
                    ])
                )
            )
        );

    private void Merge(StudyRepeat repeat, double[] scores) =>
        Rows[repeat] = Rows.TryGetValue(repeat, out double[]? earlier)
            ? [.. scores.Zip(earlier, (score, before) => double.IsNaN(score) ? before : score)]
            : scores;

    private static string Cell(double score) =>
        double.IsNaN(score) ? "" : score.ToString("G6", CultureInfo.InvariantCulture);

    private string Line(StudyRepeat repeat) =>
        $"{repeat.Scenario},{repeat.Subjects},{repeat.Repeat},{string.Join(',', Rows[repeat].Select(Cell))}\n";
}
