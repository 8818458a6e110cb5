using MrlFast.Cohorts.Guards;
using MrlFast.Cohorts.Values;
using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>What takes rows of the first pass to the covariates as they were settled.</summary>
/// <param name="Kept">The candidates that are covariates.</param>
/// <param name="Levels">For each of those, what gives a value's level. Null for a continuous one.</param>
internal sealed record SettledCoding(int[] Kept, Func<double, int>?[] Levels)
{
    /// <summary>Recodes a batch that has only the kept candidates.</summary>
    public void Apply(Subjects batch)
    {
        for (int c = 0; c < Levels.Length; c++)
        {
            if (Levels[c] is { } levelOf)
            {
                foreach (ref double value in batch.Covariate(c))
                {
                    value = levelOf(value);
                }
            }
        }
    }
}

/// <summary>After the first pass, decides what each candidate column is, and puts the sample in those terms.</summary>
internal sealed class CovariateSettlement
{
    /// <summary>The samples, with a covariate for every candidate. Levels are recoded in place.</summary>
    private readonly TrainingSample raw;
    private readonly Subjects rawUniform;

    /// <summary>Per candidate: what takes a value of the first pass to its level. Null for a continuous one.</summary>
    private readonly Func<double, int>?[] recodings;

    /// <param name="cohort">Gives the candidates, and how they were read.</param>
    /// <param name="options">Give the cap on the uniform sample.</param>
    /// <param name="totals">Of the whole cohort.</param>
    /// <param name="raw">The sample, with levels numbered in the order in which they were met.</param>
    /// <param name="seenLevels">Per candidate. Null for one that was read as numbers.</param>
    /// <param name="workers">The threads.</param>
    public CovariateSettlement(
        CohortColumns cohort,
        FitOptions options,
        CohortTotals totals,
        TrainingSample raw,
        LevelCodes?[] seenLevels,
        Workers workers
    )
    {
        this.raw = raw;
        rawUniform = raw.Uniform(options.NuisanceSample);
        double[][] sorted = CandidateValues = workers.Map(seenLevels.Length, c =>
            seenLevels[c] is null ? Quantiles.Sorted(rawUniform.Covariate(c)) : []
        );

        Candidates = new Covariate?[seenLevels.Length];
        recodings = new Func<double, int>?[seenLevels.Length];
        for (int c = 0; c < Candidates.Length; c++)
        {
            var role = cohort.Roles.Covariates[c];
            string name = cohort.Table.Columns[role.Column];
            var extent = totals.Extents[SubjectBlock.FirstCovariate + c];
            if (role.IsOnlyOrigin || (role.MissingOf is not null && extent.Low == extent.High))
            {
                continue;
            }

            if (extent.Low == extent.High)
            {
                Notices.Add($"Column {CellText.Quote(name)} is constant, and is left out.");
                continue;
            }

            var rule = cohort.Reading.RuleFor(name);
            if (!role.Named && rule.Kind is null && IsIdentifier(c, name, seenLevels[c], totals.Count, options))
            {
                continue;
            }

            var covariate = new Covariate
            {
                Name = name,
                IsModifier = role.IsModifier,
                Kind = rule.Kind,
                MissingOf = role.MissingOf,
            };
            bool continuous =
                seenLevels[c] is null && (extent.ManyValues || rule is { Kind: ValueKind.Date } or { Fill: not null });
            double? fill = HasGaps(cohort.Roles, totals, c) ? rule.Fill : null;
            covariate = continuous
                ? covariate with
                {
                    Minimum = extent.Low,
                    Maximum = extent.High,
                    Fill = fill,
                }
                : AsCategorical(covariate, c, extent, seenLevels[c], role.KnownLevels is not null);
            Candidates[c] = CovariateStatistics.Of(covariate, rawUniform, c, sorted[c]);
        }

        int[] kept = [.. Enumerable.Range(0, Candidates.Length).Where(c => Candidates[c] is not null)];
        Coding = new(kept, Array.ConvertAll(kept, c => recodings[c]));
        Sample = raw with { Cases = Keep(raw.Cases, kept), Others = Keep(raw.Others, kept) };
        Uniform = Keep(rawUniform, kept);
        Sorted = Array.ConvertAll(kept, c => sorted[c]);
        Notices.AddRange(Collinearity.Notices([.. Candidates.OfType<Covariate>()], Uniform));
    }

    /// <summary>Null for a column that is left out.</summary>
    public Covariate?[] Candidates { get; }

    public TrainingSample Sample { get; }

    public SettledCoding Coding { get; }

    public Subjects Uniform { get; }

    /// <summary>Per covariate that was read as numbers: its values in the uniform sample, ascending.</summary>
    public double[][] Sorted { get; }

    /// <summary>The same for every candidate.</summary>
    public double[][] CandidateValues { get; }

    public List<string> Notices { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>
    /// Whether the next candidate is this one's indicator, and some of the rows that are used lack it.
    /// </summary>
    private static bool HasGaps(ColumnRoles roles, CohortTotals totals, int candidate) =>
        roles.Covariates.ElementAtOrDefault(candidate + 1) is { MissingOf: not null }
        && totals.Extents[SubjectBlock.FirstCovariate + candidate + 1] is var extent
        && extent.Low < extent.High;

    /// <summary>The same subjects with only these covariates.</summary>
    private static Subjects Keep(Subjects subjects, int[] covariates)
    {
        if (covariates.Length == subjects.CovariateCount)
        {
            return subjects;
        }

        var kept = new Subjects(subjects.Count, covariates.Length) { Count = subjects.Count };
        for (int row = 0; row < SubjectBlock.FirstCovariate; row++)
        {
            subjects.Row(row).CopyTo(kept.Row(row));
        }

        for (int c = 0; c < covariates.Length; c++)
        {
            subjects.Covariate(covariates[c]).CopyTo(kept.Covariate(c));
        }

        for (int extra = 0; extra < Subjects.ExtraRows; extra++)
        {
            subjects.Row(subjects.FirstExtra + extra).CopyTo(kept.Row(kept.FirstExtra + extra));
        }

        return kept;
    }

    private bool IsIdentifier(int candidate, string name, LevelCodes? seen, long rows, FitOptions options)
    {
        double[] sorted = CandidateValues[candidate];
        bool isUnique = SerialNumbers.AreUnique(sorted, rows);
        if (seen is { Labels.Count: >= SerialNumbers.FewestValues })
        {
            sorted = Quantiles.Sorted(rawUniform.Covariate(candidate));
        }

        // With --id the subjects are known, and the sample has all the rows of each.
        bool repeats = !isUnique && options.Id is null && SerialNumbers.Repeat(rawUniform, candidate, sorted, rows);
        Notices.AddRange(isUnique || repeats ? [IdentifierSearch.Notice(name)] : []);
        Warnings.AddRange(repeats && IdentifierSearch.RepeatWarning(name, options) is { } warning ? [warning] : []);
        return isUnique || repeats;
    }

    /// <summary>
    /// Sorts the levels, and recodes the samples to match. A number with two values has them as its levels.
    /// </summary>
    private Covariate AsCategorical(
        Covariate covariate,
        int candidate,
        Extent extent,
        LevelCodes? seen,
        bool keepsLabels
    )
    {
        string[] levels;
        if (seen is null)
        {
            var (low, high) = (CellText.Shortest(extent.Low), CellText.Shortest(extent.High));
            levels = Array.ConvertAll(low < high ? [low, high] : new[] { extent.Low, extent.High }, CellText.Format);
            Recode(candidate, value => value == extent.Low ? 0 : 1);
        }
        else
        {
            string[] labels = keepsLabels ? [.. seen.Labels] : seen.LabelsAsWholeNumbers();
            levels = LevelCodes.Sorted(labels.Distinct());
            int[] sortedCodes = [.. labels.Select(label => Array.IndexOf(levels, label))];
            Recode(candidate, code => sortedCodes[(int)code]);
        }

        NoteLetterCase(covariate.Name, levels);
        return covariate with { Levels = levels };
    }

    private void Recode(int candidate, Func<double, int> levelOf)
    {
        recodings[candidate] = levelOf;
        Subjects[] samples = [rawUniform, raw.Cases, raw.Others];
        foreach (var sample in samples)
        {
            foreach (ref double value in sample.Covariate(candidate))
            {
                value = levelOf(value);
            }
        }
    }

    private void NoteLetterCase(string name, string[] levels)
    {
        var spellings = levels.GroupBy(level => level, StringComparer.OrdinalIgnoreCase);
        var alike = spellings.FirstOrDefault(group => group.Count() > 1);
        if (alike is not null)
        {
            Notices.Add(
                $"Column {CellText.Quote(name)} has levels that differ only in letter case "
                    + $"({CellText.List(alike)}). They are kept apart."
            );
        }
    }
}
