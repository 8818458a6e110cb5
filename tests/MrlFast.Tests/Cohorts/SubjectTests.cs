using MrlFast.IO;
using MrlFast.Reports;

namespace MrlFast.Tests.Cohorts;

/// <summary>With --id, a fit depends on the subjects and not on how rows hold them.</summary>
public class SubjectTests
{
    private const double ScoredTime = 5;

    private static readonly World World = NullWorlds.Named("kidney");

    private static readonly FitOptions ById = new()
    {
        Covariates = ["age", "male", "creatinine"],
        Modifiers = ["age"],
        Entry = "start",
        Id = "patient",
    };

    private static readonly Dictionary<string, Func<MemoryTable, MemoryTable>> Layouts = new()
    {
        ["split"] = Split,
        ["tripled"] = Tripled,
        ["shuffled"] = Shuffled,
        ["split and shuffled"] = cohort => Shuffled(Split(cohort)),
    };

    [Fact]
    public void The_layout_of_rows_changes_neither_the_counts_nor_the_estimate() =>
        CompareLayouts(subjects: 500, seeds: [1]);

    [Fact]
    [LongSuite]
    public void Nor_does_it_in_larger_cohorts() =>
        CompareLayouts(subjects: 3000, seeds: [1001, 1002, 1003, 1004, 1005]);

    [Fact]
    public void Without_an_id_tripled_rows_pass_for_three_times_the_evidence()
    {
        var tripled = Tripled(Cohort(500, 1));
        var options = ById with { Modifiers = [], ConstantInTime = true };
        var bySubject = MartingaleRLearner.Fit(tripled, options);
        var byRow = MartingaleRLearner.Fit(tripled, options with { Id = null });

        double ratio = Average.Of(bySubject, ScoredTime).HalfWidth / Average.Of(byRow, ScoredTime).HalfWidth;
        Assert.Equal(Math.Sqrt(3), ratio, 0.3);
        Assert.Equal((500, 1500), (bySubject.Summary.Subjects, byRow.Summary.Subjects));
        Assert.Contains(bySubject.Summary.Warnings, warning => warning.Contains("rows of 500 subjects overlap"));
    }

    /// <summary>Those who live to their turn start a treatment that lowers the hazard from 0.3 to 0.2.</summary>
    [Fact]
    public void A_treatment_that_starts_during_follow_up_has_its_true_effect()
    {
        const int Subjects = 4000;
        const double End = 4;
        var random = new Random(1);
        double Wait(double hazard) => -Math.Log(1 - random.NextDouble()) / hazard;

        var lines = new List<string> { "patient,start,time,event,treatment" };
        void AddRow(int patient, double start, double eventTime, double end, int arm) =>
            lines.Add(
                FormattableString.Invariant(
                    $"p{patient},{start},{Math.Min(eventTime, end)},{(eventTime < end ? 1 : 0)},{arm}"
                )
            );

        int switchers = 0;
        for (int patient = 0; patient < Subjects; patient++)
        {
            double turn = Math.Min(Wait(0.4), End);
            double untreatedEvent = Wait(0.3);
            AddRow(patient, 0, untreatedEvent, turn, arm: 0);
            if (turn < Math.Min(untreatedEvent, End))
            {
                AddRow(patient, turn, turn + Wait(0.2), End, arm: 1);
                switchers++;
            }
        }

        using var files = new Files();
        var cohort = TableFile.Open(files.Write("rows.csv", lines));
        var model = MartingaleRLearner.Fit(
            cohort,
            new()
            {
                Entry = "start",
                Id = "patient",
                ConstantInTime = true,
            }
        );

        var effect = model.Predict(2, new Patient()).HazardDifference;
        Assert.InRange(-0.1, effect.Lower, effect.Upper);
        Assert.InRange(effect.Upper - effect.Lower, 0, 0.06);
        Assert.Equal([Subjects, switchers], model.Summary.Arms.Select(arm => arm.Subjects));
        Assert.Contains(model.Summary.Notices, notice => notice.Contains("changed arm"));
        string rows = FormattableString.Invariant($"in {Subjects + switchers:N0} rows");
        Check.Mentions(model.Describe(), "4,000 subjects", rows);
        Check.Mentions(Report.ToHtml(model, cohort), "4,000 subjects", rows);
    }

    [Fact]
    public void Wrong_ids_are_refused()
    {
        var cohort = Cohort(100, 1);
        void Refused(Table table, FitOptions options, params string[] words) =>
            Check.Refused(() => MartingaleRLearner.Fit(table, options), words);

        Refused(cohort, ById with { Id = "nobody" }, "'nobody'", "--id");
        Refused(cohort, ById with { Id = "age" }, "'age'", "two parts");
        Refused(cohort.With("patient", row => row == 6 ? double.NaN : row), ById, "'patient'", "row 7", "--missing");
        Refused(cohort.With("patient", row => 1e17 + 16 * row), ById, "too many digits");
        Refused(cohort.With("patient", row => row % 10), ById, "10 subjects");
    }

    [Fact]
    public void Rows_without_an_id_can_be_dropped()
    {
        var cohort = Cohort(200, 1).With("patient", row => row < 7 ? double.NaN : row);
        var summary = MartingaleRLearner.Fit(cohort, ById with { Missing = MissingValues.Drop }).Summary;
        Assert.Equal((193, 7), (summary.Subjects, summary.RowsLeftOut));
    }

    /// <summary>Compares each layout with one row a subject and no --id.</summary>
    private static void CompareLayouts(int subjects, int[] seeds)
    {
        var changes = new List<(string Layout, double Shift, double Widening)>();
        foreach (int seed in seeds)
        {
            var cohort = Cohort(subjects, seed);
            var plain = MartingaleRLearner.Fit(cohort, ById with { Id = null, Entry = null });
            var expected = Average.Of(plain, ScoredTime);
            foreach (var (name, layOut) in Layouts)
            {
                var rows = layOut(cohort);
                var model = MartingaleRLearner.Fit(rows, ById);
                Assert.Equal(subjects, model.Summary.Subjects);
                Assert.Equal(cohort.Column("event").Sum(), model.Summary.Events);
                Assert.Equal(rows.Count, model.Summary.Rows);
                Assert.Equal(plain.Summary.Overlap.TreatedAtRisk[0], model.Summary.Overlap.TreatedAtRisk[0]);

                // A band reaches under three standard errors, so this does not understate the shift.
                var actual = Average.Of(model, ScoredTime);
                double shift = Math.Abs(actual.Value - expected.Value) / (expected.HalfWidth / 3);
                changes.Add((name, shift, Math.Abs(actual.HalfWidth / expected.HalfWidth - 1)));
            }
        }

        foreach (var layout in changes.GroupBy(change => change.Layout))
        {
            Check.Report(
                $"{layout.Key}: the estimate moves by {layout.Average(change => change.Shift):F3} standard errors "
                    + $"(at most {layout.Max(change => change.Shift):F3}), and the band's width by "
                    + $"{layout.Average(change => change.Widening):P1} ({layout.Max(change => change.Widening):P1})."
            );
        }

        Assert.All(changes, change => Assert.InRange(change.Shift, 0, 0.25));
        Assert.All(changes, change => Assert.InRange(change.Widening, 0, 0.1));
    }

    private static MemoryTable Cohort(int subjects, int seed) =>
        World.Simulate(subjects, seed).With("patient", row => row).With("start", _ => 0);

    /// <summary>Cuts each subject's follow-up at two random times.</summary>
    private static MemoryTable Split(MemoryTable cohort)
    {
        var rows = Tripled(cohort);
        double[] exits = rows.Column("time");
        double[] events = rows.Column("event");
        var starts = new double[rows.Count];
        var random = new Random(1);
        for (int row = 0; row < rows.Count; row++)
        {
            if (row % 3 < 2)
            {
                exits[row] = double.Lerp(starts[row], exits[row], random.NextDouble());
                events[row] = 0;
                starts[row + 1] = exits[row];
            }
        }

        return rows.With("start", row => starts[row]).With("time", row => exits[row]).With("event", row => events[row]);
    }

    private static MemoryTable Tripled(MemoryTable cohort) =>
        cohort.InMemory([.. Enumerable.Range(0, 3 * cohort.Count).Select(row => row / 3)]);

    private static MemoryTable Shuffled(MemoryTable cohort)
    {
        int[] order = [.. Enumerable.Range(0, cohort.Count)];
        new Random(1).Shuffle(order);
        return cohort.InMemory(order);
    }
}
