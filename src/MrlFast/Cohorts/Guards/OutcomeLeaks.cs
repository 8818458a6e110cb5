using MrlFast.Cohorts.Values;
using static MrlFast.CellText;

namespace MrlFast.Cohorts.Guards;

/// <summary>
/// Refuses default covariates that are the outcome again. Adjusting for one makes a real effect vanish.
/// </summary>
/// <param name="cohort">Says which candidates are there by default.</param>
/// <param name="training">Has a covariate for every candidate.</param>
/// <param name="candidates">Null for one that is left out.</param>
internal sealed class OutcomeLeaks(CohortColumns cohort, TrainingSample training, Covariate?[] candidates)
{
    /// <summary>Pairs of categories are tried among this many, those that tell the event best.</summary>
    private const int MostPaired = 6;

    private bool HasDefaults => cohort.Roles.Covariates.Any(candidate => candidate.IsDefault);

    /// <summary>
    /// Refuses a default covariate that is recorded only for those with the event, or only for the others, as a date of
    /// death is. It reads the table again, and is for columns whose gaps would stop the fit or drop rows.
    /// </summary>
    public static void RefuseGaps(
        Table table,
        ColumnRoles roles,
        IEnumerable<int> gappy,
        FitOptions options,
        CancellationToken cancellation
    )
    {
        int[] columns = [.. roles.Covariates.Where(own => own.IsDefault).Select(own => own.Column).Intersect(gappy)];
        var statuses = BinaryCoding.OfEvents(options);

        // By column, status and whether the cell is missing.
        var counts = new long[columns.Length, 2, 2];
        foreach (var block in columns.Length > 0 ? table.Read([roles.Event, .. columns]) : [])
        {
            cancellation.ThrowIfCancellationRequested();
            var codes = block.Columns[0];
            for (int row = 0; row < block.Count; row++)
            {
                int status = codes.IsMissing(row)
                    ? BinaryCoding.Unknown
                    : statuses.Read(codes.Numbers[row], codes.Text(row));
                for (int c = 0; c < columns.Length && (status is 0 or 1); c++)
                {
                    counts[c, status, block.Columns[c + 1].IsMissing(row) ? 1 : 0]++;
                }
            }
        }

        EventAgreement Agreement(int c, int sign) =>
            new(
                counts[c, 1, 0] + counts[c, 1, 1],
                counts[c, 1, 1 - sign],
                counts[c, 0, 0] + counts[c, 0, 1],
                counts[c, 0, sign]
            );
        string[] names = Array.ConvertAll(columns, column => table.Columns[column]);
        string[] leaks =
        [
            .. names.Where((name, c) => Decides(name, Agreement(c, 0)) || Decides(name, Agreement(c, 1))),
        ];
        string fault = $"is filled in all but decides the event {Quote(table.Columns[roles.Event])}";
        Refuse([.. leaks.Select(name => new Leak(name, $"Whether column {Quote(name)} {fault}."))]);
    }

    /// <exception cref="InputException">One default covariate gives the outcome away, or a few together do.</exception>
    public void Refuse(double? horizon)
    {
        if (!HasDefaults)
        {
            return;
        }

        var sample = new LeakSample(training, horizon ?? double.PositiveInfinity);
        var columns = Columns(sample);
        var agreements = columns
            .Where(column => column.IsDefault)
            .ToDictionary(column => column, column => EventAgreement.Of(column.Values, sample));
        List<Leak> leaks =
        [
            .. agreements
                .Select(pair => Single(pair.Key, pair.Value, sample))
                .OfType<Leak>()
                .DistinctBy(leak => leak.Column),
        ];

        columns.RemoveAll(column => leaks.Exists(leak => leak.Column == column.Name));
        var categories = columns.Where(column => column is { IsDefault: true, IsCategorical: true });
        leaks.AddRange(
            EventPairs(
                    [.. categories.OrderByDescending(column => agreements[column].Evidence).Take(MostPaired)],
                    sample
                )
                .Take(1)
        );
        if (TimeDifferences.Find(columns, sample) is { } group)
        {
            string names = List(group.Select(column => column.Name));
            leaks.Add(
                new(
                    group.First(column => column.IsDefault).Name,
                    $"Columns {names} together give the length of follow-up."
                )
            );
        }

        Refuse(leaks);
    }

    /// <summary>
    /// Whether a column could be the status at the end of the whole follow-up. Only a look at the rows without their
    /// horizon can tell.
    /// </summary>
    public bool MayLieBeyondHorizon()
    {
        var sample = new LeakSample(training, double.PositiveInfinity);
        return HasDefaults
            && Columns(sample).Exists(column => column.IsDefault && EventAgreement.Of(column.Values, sample).IsSuspect);
    }

    private static bool Decides(string name, EventAgreement agreement) =>
        agreement.IsCopy || (agreement.IsSuspect && NameWarnings.SpeaksOfOutcome(name));

    private static void Refuse(List<Leak> leaks) =>
        Limits.Require(
            leaks.Count == 0,
            $"{string.Join(' ', leaks.Select(leak => leak.Sentence))} Adjusting for the outcome would hide the effect. "
                + "Leave out what is not known at time zero, as with "
                + $"--exclude {Printable(string.Join(',', leaks.Select(leak => leak.Column)))}, "
                + "or name the confounders with --covariates."
        );

    private string NameOf(int column) => cohort.Table.Columns[column];

    /// <summary>The covariates, and beside them the origin and the entry, from which one may be counted.</summary>
    private List<LeakColumn> Columns(LeakSample sample)
    {
        var columns = new List<LeakColumn>();
        foreach (var (c, role) in cohort.Roles.Covariates.Index())
        {
            if (candidates[c] is { } own)
            {
                bool isDate = own.Kind == ValueKind.Date;
                columns.Add(
                    new(
                        own.MissingOf ?? own.Name,
                        sample.Covariate(c),
                        own.IsCategorical,
                        role.IsDefault,
                        isDate,
                        own.Fill
                    )
                );
            }
            else if (role.IsOnlyOrigin)
            {
                columns.Add(
                    new(NameOf(role.Column), sample.Covariate(c), IsCategorical: false, IsDefault: false, IsDate: true)
                );
            }
        }

        if (cohort.Roles.Entry >= 0)
        {
            columns.Add(
                new(NameOf(cohort.Roles.Entry), sample.Entries, IsCategorical: false, IsDefault: false, IsDate: true)
            );
        }

        return columns;
    }

    private Leak? Single(LeakColumn column, EventAgreement agreement, LeakSample sample)
    {
        string time = Quote(NameOf(cohort.Roles.Time));
        string? fault =
            TimeAgreement.IsCopy(column, sample) ? $"all but gives the length of follow-up {time}"
            : Decides(column.Name, agreement) ? $"all but decides the event {Quote(NameOf(cohort.Roles.Event))}"
            : TimeAgreement.IsEarlierOutcome(column, sample)
                ? $"often equals {time} and never exceeds it, as the follow-up of another outcome does"
            : null;
        return fault is null ? null : new(column.Name, $"Column {Quote(column.Name)} {fault}.");
    }

    /// <summary>Two categories whose joint levels decide the event, as the flags of two causes of death do.</summary>
    private IEnumerable<Leak> EventPairs(LeakColumn[] categories, LeakSample sample)
    {
        foreach (var (k, first) in categories.Index())
        {
            foreach (var second in categories[(k + 1)..])
            {
                double[] joint = [.. first.Values.Zip(second.Values, (a, b) => a * Limits.Levels + b)];
                if (EventAgreement.Of(joint, sample).IsCopy)
                {
                    string status = Quote(NameOf(cohort.Roles.Event));
                    yield return new(
                        $"{first.Name},{second.Name}",
                        $"Columns {List([first.Name, second.Name])} together all but decide the event {status}."
                    );
                }
            }
        }
    }

    /// <param name="Column">What to exclude.</param>
    /// <param name="Sentence">Why.</param>
    private sealed record Leak(string Column, string Sentence);
}
