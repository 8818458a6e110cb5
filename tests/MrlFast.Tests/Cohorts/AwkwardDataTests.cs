using System.Globalization;
using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Tests.Cohorts;

/// <summary>What users of other survival tools have been bitten by.</summary>
public sealed class AwkwardDataTests : IDisposable
{
    private const int Subjects = 400;

    private static readonly string[] Header = ["time", "event", "treatment", "z1", "z2", "z3"];
    private static readonly string?[][] Clean = Scenario.Named("C").Simulate(Subjects, 1).Cells();

    private readonly Files files = new();

    private ModelSummary Summary => ModelFile.Load(files["model"]).Summary;

    public void Dispose() => files.Dispose();

    [Fact]
    public void Status_coded_1_and_2_is_refused_until_the_event_is_named()
    {
        string[] recoded = Changed("event", (cell, _) => cell == "1" ? "2" : "1");
        Fit(recoded).Refused("'1' (", "'2' (", "--event-value");
        Assert.Equal(Predictions(Changed("event", (cell, _) => cell)), Predictions(recoded, "--event-value", "2"));
    }

    [Fact]
    public void Status_coded_0_1_and_2_is_refused_until_the_competing_event_is_named()
    {
        string[] recoded = Changed("event", (cell, i) => i % 9 == 8 ? "2" : cell);
        Fit(recoded).Refused("'0' (", "'1' (", "'2' (44 rows)", "--competing", "line 10 ");
        Fit(recoded, "--event-value", "1").Refused("--competing");
        Fit(recoded, "--competing", "1").Refused("--event-value");
        Fit(recoded, "--competing", "2").Succeeded();
        Assert.Equal(44, Summary.CompetingEvents);
    }

    [Fact]
    public void Treatment_as_text_or_in_three_arms_needs_its_arms_named()
    {
        double[] expected = Predictions(Changed("event", (cell, _) => cell));
        string[] named = Changed("treatment", (cell, _) => cell == "1" ? "drug" : "placebo");
        Fit(named).Refused("'drug' (", "'placebo' (", "--treated");
        Assert.Equal(expected, Predictions(named, "--treated", "drug"));
        Assert.Equal(expected, Predictions(named, "--control", "placebo"));
        Assert.Equal(
            expected,
            Predictions(Changed("treatment", (cell, i) => cell == "1" ? (i % 2 == 0 ? "Yes" : "TRUE") : "no"))
        );

        string[] three = [.. named[..5], "1,1,surgery,0,NA,0", .. named[5..]];
        Fit(three, "--treated", "drug").Refused("'surgery' (1 row)", "--control");
        Assert.Equal(expected, Predictions(three, "--treated", "drug", "--control", "placebo"));
        Assert.Contains("Dropped 1 row of other arms.", Summary.Notices);
        Fit(named, "--treated", "drugs", "--control", "placebo").Refused("one arm", "'drug' (");
    }

    [Theory]
    [InlineData("NA")]
    [InlineData(".")]
    [InlineData("NULL")]
    [InlineData("")]
    [InlineData("\"\"")]
    public void A_missing_value_is_refused_or_dropped_and_counted(string spelling)
    {
        string[] gappy = Changed("z2", (cell, i) => i is 4 or 300 ? spelling : cell);
        Fit(gappy).Refused("'z2'", "2 missing values", "line 6 ", "--missing drop");
        Assert.Equal(
            Predictions([.. gappy.Where((_, line) => line is not (5 or 301))]),
            Predictions(gappy, "--missing", "drop")
        );
        Assert.Contains("Dropped 2 rows with missing values (2 in 'z2').", Summary.Notices);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(250)]
    public void One_stray_word_among_numbers_is_refused_with_its_line(int row)
    {
        Fit(Changed("z1", (cell, i) => i == row ? "unknown" : cell)).Refused("'z1'", $"'unknown' on line {row + 2} ");
        Fit(Changed("z1", (_, i) => i == row ? "unknown" : $"{i % 3}"), "--missing", "drop")
            .Refused("'z1'", $"line {row + 2} ", "--factors");
    }

    [Theory]
    [InlineData("adaptive")]
    [InlineData("ridge")]
    public void Constant_duplicated_collinear_and_identifying_columns_fit_with_a_notice(string method)
    {
        string[] lines =
        [
            .. Lines()
                .Select(
                    (line, i) =>
                        i == 0
                            ? $"{line},site,copy,sum,patient_id,name,serial"
                            : Invariant(
                                $"{line},7,{Z(i, 3)},{Z(i, 3) - 2 * Z(i, 4)},{i * 7919 % 100_003},P{i}x,{i + 5000}"
                            )
                ),
        ];
        Assert.All(Predictions(lines, "--method", method), number => Assert.True(double.IsFinite(number)));
        Check.Mentions(
            string.Join('\n', Summary.Notices),
            "'site' is constant",
            "'copy' duplicates",
            "'sum' duplicates, or is collinear",
            "'patient_id' looks like an identifier",
            "'name' looks",
            "'serial' looks"
        );
    }

    [Theory]
    [InlineData(365, false)]
    [InlineData(60, true)]
    [InlineData(12, true)]
    [InlineData(2, true)]
    public void Whole_units_of_time_and_follow_ups_of_zero_fit(int steps, bool coarse)
    {
        string[] rounded = Changed("time", (cell, _) =>
            Invariant($"{Math.Floor(double.Parse(cell, CultureInfo.InvariantCulture) * steps)}")
        );
        Assert.All(["adaptive", "ridge"], method =>
            Assert.All(Predictions(rounded, "--method", method), number => Assert.True(double.IsFinite(number)))
        );
        Assert.Contains(Summary.Notices, notice => notice.Contains("follow-up of zero"));
        Assert.Equal(coarse, Summary.Warnings.Any(warning => warning.Contains("Times are coarse")));
    }

    [Theory]
    [InlineData("zeros")]
    [InlineData("outlier")]
    [InlineData("level seen once")]
    [InlineData("three values")]
    public void Odd_covariates_fit_with_finite_predictions_near_the_truth(string kind)
    {
        string[] lines = Changed("z3", (cell, i) => kind switch
            {
                "zeros" => i % 10 == 0 ? cell.TrimStart('-') : "0",
                "outlier" => i == 17 ? "1e12" : cell,
                "three values" => i == 9 ? "2" : $"{i % 2}",
                _ => i == 17 ? "rare"
                : i % 2 == 0 ? "odd"
                : "even",
            });
        foreach (string method in new[] { "ridge", "adaptive" })
        {
            double[] numbers = Predictions(lines, "--method", method);
            Assert.All(numbers, number => Assert.True(double.IsFinite(number)));
            Assert.InRange(MathNet.Numerics.Statistics.Statistics.Median(numbers.Where((_, k) => k % 9 == 0)), 3, 7.5);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_covariate_that_separates_the_arms_fits_and_warns(bool continuous)
    {
        string[] lines = Changed("z3", (cell, i) => continuous ? Invariant($"{Z(i + 1, 5) + 10 * Z(i + 1, 2)}")
            : Clean[i][2] == "1" ? "clinic"
            : "home");
        Assert.All(Predictions(lines), number => Assert.True(double.IsFinite(number)));
        Check.Mentions(
            string.Join('\n', Summary.Warnings),
            "No overlap: column 'z3' separates the arms",
            "Poor overlap"
        );
        Assert.DoesNotContain(ModelFile.Load(files["model"]).Predict(TableFile.Open(files["cohort.csv"])), effect =>
            effect.Supported
        );
    }

    [Fact]
    public void Predict_refuses_an_unseen_level_by_name_and_marks_a_far_value_unsupported()
    {
        Fit(Changed("z3", (_, i) => i % 2 == 0 ? "odd" : "even")).Succeeded();
        Outcome Predict(params string[] rows) =>
            Programs.MrlFast(
                "predict",
                files["model"],
                files.Write("new.csv", ["z1,z2,z3", .. rows]),
                "--times",
                "0.05",
                "-o",
                files["out.csv"]
            );
        Predict("0,0,odd", "0,0,prime").Refused("'z3'", "'prime'", "line 3 ", "'even', 'odd'");
        Predict("0,0,odd", "0,50,odd").Succeeded();
        string[][] rows = [.. File.ReadLines(files["out.csv"]).Select(line => line.Split(','))];
        int supported = Array.IndexOf(rows[0], "supported");
        Assert.Equal(["true", "false"], rows.Skip(1).Select(row => row[supported]));
    }

    [Fact]
    public void A_line_a_width_or_a_factor_past_its_limit_is_refused()
    {
        Fit([.. Lines()[..3], new string('9', 1_100_000)]).Refused("Line 4 ", "1000000 characters");
        Fit([.. Lines(), .. Lines()[1..], .. Lines()[1..], "1,1,1,0,0," + new string('x', 20_000_000)])
            .Refused("Line 1202 ", "1000000 characters");
        Fit([string.Join(',', Enumerable.Range(0, 20_000).Select(c => $"c{c}")), string.Join(',', new int[20_000])])
            .Refused("limit is 10000");
        Fit(Changed("z3", (_, i) => $"town {i % 250}")).Refused("'z3'", "more than 200 levels", "--covariates");
    }

    [Fact]
    public void Text_that_looks_like_a_formula_stays_text()
    {
        Fit(Lines(), "--modifiers", "z1").Succeeded();
        string patients = files.Write(
            "new.csv",
            ["z1,=name", "-1,=1+1", "-1,+A1", "-1,-cmd", "-1,@SUM(A1)", "-1,\" =1,2\"", "-1,-2.5"]
        );
        Programs.MrlFast("predict", files["model"], patients, "--times", "1", "-o", files["out.csv"]).Succeeded();
        Assert.Equal(
            ["z1,'=name,", "-1,'=1+1,", "-1,'+A1,", "-1,'-cmd,", "-1,'@SUM(A1),", "-1,\"'=1,2\",", "-1,-2.5,"],
            File.ReadLines(files["out.csv"]),
            (start, line) => line.StartsWith(start, StringComparison.Ordinal)
        );
    }

    private static string Invariant(FormattableString text) => FormattableString.Invariant(text);

    private static double Z(int line, int column) =>
        double.Parse(Clean[line - 1][column]!, CultureInfo.InvariantCulture);

    private static string[] Lines() => Changed("time", (cell, _) => cell);

    private static string[] Changed(string column, Func<string, int, string> change) =>
        [
            string.Join(',', Header),
            .. Clean.Select(
                (row, i) => string.Join(',', row.Select((cell, c) => Header[c] == column ? change(cell!, i) : cell))
            ),
        ];

    private Outcome Fit(string[] lines, params string[] options) =>
        Programs.MrlFast(["fit", files.Write("cohort.csv", lines), "-o", files["model"], .. options]);

    /// <summary>For the complete rows among the first hundred.</summary>
    private double[] Predictions(string[] lines, params string[] options)
    {
        Fit(lines, options).Succeeded();
        string[] complete =
        [
            .. lines
                .Where(line => line.Split(',').All(cell => cell is not ("NA" or "." or "NULL" or "" or "\"\"")))
                .Take(100),
        ];
        return ModelFile.Load(files["model"]).Predict(TableFile.Open(files.Write("patients.csv", complete))).Numbers();
    }
}
