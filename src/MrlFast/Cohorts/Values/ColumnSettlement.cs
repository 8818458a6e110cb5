using MrlFast.Cohorts.Guards;
using static MrlFast.CellText;
using Candidate = MrlFast.Cohorts.ColumnRoles.Candidate;

namespace MrlFast.Cohorts.Values;

/// <summary>Before the first pass, decides from the options and the first rows how each column is to be read.</summary>
internal sealed class ColumnSettlement
{
    /// <summary>Text with more different numbers than this, and just one word, is numbers with a stray.</summary>
    private const int MostCodesBesideWord = 20;

    private readonly Table source;
    private readonly FitOptions options;
    private readonly MissingCodes codes;
    private readonly Dictionary<int, ColumnRule> rules;
    private readonly Dictionary<int, ColumnPreview> previews;
    private readonly List<string> notices = [];
    private readonly List<string> warnings = [];
    private ColumnRoles roles;

    private ColumnSettlement(Table source, FitOptions options, CancellationToken cancellation)
    {
        source = ValueLabels.ForFit(source, options, notices, cancellation);
        (this.source, this.options) = (source, options);
        roles = ColumnRoles.Resolve(source, options);
        codes = new(source, options.Na);
        int[] used = [.. roles.FollowUp.Union(roles.Covariates.Select(candidate => candidate.Column))];
        var own = Array.ConvertAll(used, column => new ColumnRule(source.Columns[column], codes.For(column)));
        rules = used.Zip(own).ToDictionary();
        previews = used.Zip(ColumnPreview.Read(source, used, own)).ToDictionary();
    }

    public static CohortColumns Run(Table source, FitOptions options, CancellationToken cancellation) =>
        new ColumnSettlement(source, options, cancellation).Settle(cancellation);

    private CohortColumns Settle(CancellationToken cancellation)
    {
        var times = TimeSettlement.Of(source, roles, previews, options);
        SettleTimes(times);
        LeaveOutIdentifiers();
        roles = roles with { Covariates = Array.ConvertAll(roles.Covariates, SettleKind) };
        KeepWords();

        var dates = SettleDates();
        double? originDate = roles.Origin < 0 && options.Origin is not null ? OriginDate(dates) : null;
        string? origin = roles.Origin < 0 ? null : source.Columns[roles.Origin];
        bool keepsMissing = options.Missing == MissingValues.Keep;
        var reading = new ValueReading(Rules(), dates, origin, originDate, times.DaysInUnit, keepsMissing);
        if (keepsMissing)
        {
            KeepGaps(InterpretedTable.Of(source, reading, options), cancellation);
            reading = reading with { Rules = Rules() };
        }

        var table = InterpretedTable.Of(source, reading, options);
        roles = roles with
        {
            Covariates = [.. roles.Covariates.SelectMany(candidate => WithIndicator(table, candidate))],
        };
        roles.RequireWithinLimits(table, options);
        warnings.AddRange(NameWarnings.Of(source, roles, options));
        return new(table, roles, reading)
        {
            Unit = times.Unit,
            TimeKind = times.Kind,
            Notices = notices,
            Warnings = warnings,
        };
    }

    private ColumnRule[] Rules() =>
        [.. rules.OrderBy(pair => pair.Key).Select(pair => pair.Value).Where(rule => rule.ChangesCells())];

    private string Name(int column) => $"Column {Quote(source.Columns[column])}";

    private void SettleTimes(TimeSettlement times)
    {
        notices.AddRange(times.Notice is null ? [] : [times.Notice]);
        foreach (int column in new[] { roles.Time, roles.Entry }.Where(rules.ContainsKey))
        {
            rules[column] = rules[column] with { Kind = times.Kind };
        }
    }

    private void LeaveOutIdentifiers()
    {
        var search = new IdentifierSearch(source, options, notices, warnings);
        int[] unused =
        [
            .. roles
                .Covariates.Where(candidate => !candidate.Named && !candidate.IsOnlyOrigin)
                .Select(candidate => candidate.Column)
                .Where(column => search.LeavesOut(column, previews[column])),
        ];
        Array.ForEach(unused, column => rules.Remove(column));
        roles = roles with { Covariates = Array.FindAll(roles.Covariates, own => !unused.Contains(own.Column)) };
    }

    /// <summary>Finds the covariates that are dates or durations, and those that are codes stored as text.</summary>
    private Candidate SettleKind(Candidate candidate)
    {
        var (column, preview) = (candidate.Column, previews[candidate.Column]);
        if (candidate.IsFactor)
        {
            return candidate;
        }

        bool isDatedOrigin =
            column == roles.Origin && (preview.HasDigitDates || DateStyle.Named(options.DateFormat).Epoch is not null);
        const string OrFactor = "If its values are categories, name it in --factors.";
        string? notice = null;
        if (isDatedOrigin || preview.HasDates)
        {
            rules[column] = rules[column] with { Kind = ValueKind.Date };
            notice = $"holds dates, and is read as a continuous covariate, in calendar years. {OrFactor}";
        }
        else if (preview.HasDurations && preview.Durations().Count() >= preview.Words)
        {
            rules[column] = rules[column] with { Kind = ValueKind.Duration, DaysInUnit = preview.DaysInUnit };
            notice = $"holds durations, and is read as a number of {Duration.UnitName(preview.DaysInUnit)}. {OrFactor}";
        }
        else if (IsCodedText(preview) && column != roles.Origin)
        {
            return candidate with { IsFactor = true };
        }
        else if (preview is { Words: 0, Distinct.Count: > 2 })
        {
            notice =
                preview.HasPaddedCodes
                    ? "has zero-padded codes, which were read as amounts. "
                        + "To keep them as written, name it in --factors."
                : preview.HasNumbersAsText ? $"holds numbers stored as text, which were read as amounts. {OrFactor}"
                : IdentifierSearch.IsGroupCode(source.Columns[column], preview)
                    ? $"is named like a code, and was read as amounts. {OrFactor}"
                : null;
        }

        notices.AddRange(notice is null || candidate.IsOnlyOrigin ? [] : [$"{Name(column)} {notice}"]);
        return candidate;
    }

    /// <summary>
    /// Numbers that a format with types stores as text are codes if they are padded, or mixed with words.
    /// </summary>
    private static bool IsCodedText(ColumnPreview preview) =>
        preview.HasNumbersAsText
        && (preview.HasPaddedCodes || preview.Words > (preview.Distinct.Count > MostCodesBesideWord ? 1 : 0));

    /// <summary>
    /// The user's codes replace the usual words in a column of text. Among numbers and dates those can only be missing.
    /// </summary>
    private void KeepWords()
    {
        foreach (var (column, rule) in rules.ToArray())
        {
            bool isCovariate = !roles.FollowUp.Contains(column);
            bool isText = rule.Kind is null && previews[column].Words > 0;
            if (isText && (codes.SpeaksOf(column) || (codes.SpeaksOfAll && isCovariate)))
            {
                rules[column] = rule with { KeepsWords = true };
                notices.AddRange(
                    previews[column]
                        .MissingWords.Except(rule.MissingCodes)
                        .Select(word => $"{Name(column)} keeps {Quote(word)} as a level, since --na does not list it.")
                );
            }
        }
    }

    private DateStyle SettleDates()
    {
        var named = DateStyle.Named(options.DateFormat);
        int[] columns = [.. rules.Keys.Where(column => rules[column].Kind == ValueKind.Date).Order()];
        bool HasShortYears(int column) =>
            previews[column]
                .Distinct.Any(value => !value.IsNumber && WrittenDate.Parse(value.Code!) is { HasShortYear: true });
        foreach (int column in columns.Where(HasShortYears))
        {
            const int First = WrittenDate.FirstShortYear;
            notices.Add(
                Invariant($"{Name(column)} has years of two digits, which are read as {First} to {First + 99}.")
            );
        }

        if (named.Order is not null)
        {
            return named;
        }

        var found = DateOrderSearch.Run(source, columns).Complete(named);
        if (found.Order is { } order)
        {
            notices.Add($"Dates are read with the {DeclaredOption.Spell(order)} first, as some of them must be.");
        }

        return found;
    }

    private double OriginDate(DateStyle dates)
    {
        double seconds = WrittenDate.Parse(options.Origin!)!.Value.Seconds(dates.Order);
        Limits.Require(
            DateStyle.IsUsable(seconds),
            $"--origin {Quote(options.Origin!)} is no usable date. Write it as 2015-05-20 is."
        );
        return seconds;
    }

    /// <summary>Gives each covariate that has gaps a level for them, or a stand-in value.</summary>
    private void KeepGaps(Table table, CancellationToken cancellation)
    {
        Candidate[] candidates = [.. roles.Covariates];
        var censuses = KeptGaps.Survey(table, Array.ConvertAll(candidates, own => own.Column), options, cancellation);
        var counts = new List<string>();
        foreach (var (c, census) in censuses.Index())
        {
            int column = candidates[c].Column;
            if (census.Missing == 0 || column == roles.Origin)
            {
                continue;
            }

            bool isFactor = candidates[c].IsFactor || (census.IsFlag && rules[column].Kind != ValueKind.Date);
            candidates[c] = candidates[c] with { IsFactor = isFactor };
            rules[column] =
                isFactor || census.IsMostlyWords
                    ? rules[column] with
                    {
                        HasMissingLevel = true,
                    }
                    : rules[column] with
                    {
                        Fill = census.Fill,
                    };
            counts.Add(Invariant($"{census.Missing:N0} in {Quote(source.Columns[column])}"));
        }

        roles = roles with { Covariates = candidates };
        notices.AddRange(
            counts.Count == 0 ? [] : [$"Kept the rows that lack a covariate ({string.Join(", ", counts)})."]
        );
    }

    /// <summary>An indicator comes straight after its covariate, and has the same part.</summary>
    private Candidate[] WithIndicator(Table table, Candidate candidate)
    {
        if (rules[candidate.Column] is not { Fill: not null, Column: var name })
        {
            return [candidate];
        }

        int indicator = ColumnRoles.Find(table, KeptGaps.IndicatorName(name), fix: "");
        return [candidate, candidate with { Column = indicator, MissingOf = name }];
    }
}
