using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>After the first pass, decides what each candidate column is, and puts the sample in those terms.</summary>
internal sealed class CovariateSettlement
{
    public CovariateSettlement(
        Table table,
        ColumnRoles roles,
        CohortTotals totals,
        TrainingSample raw,
        int sampleSize,
        LevelCodes?[] seenLevels,
        Workers workers
    )
    {
        var uniform = raw.Uniform(sampleSize);
        double[][] sorted = workers.Map(seenLevels.Length, c =>
            seenLevels[c] is null ? Quantiles.Sorted(uniform.Covariate(c)) : []
        );
        Candidates = new Covariate?[seenLevels.Length];
        for (int c = 0; c < Candidates.Length; c++)
        {
            string name = table.Columns[roles.Covariates[c].Column];
            var extent = totals.Extents[SubjectBlock.FirstCovariate + c];
            if (extent.Low == extent.High)
            {
                Notices.Add($"Column {CellText.Quote(name)} is constant, and is left out.");
            }
            else if (!roles.Covariates[c].Named && IsSerialNumber(sorted[c], totals.Count))
            {
                Notices.Add(ColumnRoles.IdentifierNotice(name));
            }
            else
            {
                Candidates[c] = Settle(
                    new() { Name = name, IsModifier = roles.Covariates[c].IsModifier },
                    extent,
                    seenLevels[c],
                    sorted[c],
                    c,
                    [uniform, raw.Events, raw.Others]
                );
            }
        }

        int[] kept = [.. Enumerable.Range(0, Candidates.Length).Where(c => Candidates[c] is not null)];
        Sample = raw with { Events = Keep(raw.Events, kept), Others = Keep(raw.Others, kept) };
        Uniform = Keep(uniform, kept);
        Sorted = Array.ConvertAll(kept, c => sorted[c]);
        Notices.AddRange(Collinearity.Notices([.. Candidates.OfType<Covariate>()], Uniform));
    }

    /// <summary>Null for a column that is left out.</summary>
    public Covariate?[] Candidates { get; }

    public TrainingSample Sample { get; }

    public Subjects Uniform { get; }

    public double[][] Sorted { get; }

    public List<string> Notices { get; } = [];

    /// <summary>Whole numbers, all different, and packed more closely than chance would allow.</summary>
    private static bool IsSerialNumber(double[] sorted, long subjects) =>
        sorted.Length >= 50
        && sorted[^1] - sorted[0] < 3.0 * subjects
        && Array.TrueForAll(sorted, double.IsInteger)
        && Quantiles.Distinct(sorted).Length == sorted.Length;

    private static Subjects Keep(Subjects subjects, int[] covariates)
    {
        if (covariates.Length == subjects.CovariateCount)
        {
            return subjects;
        }

        var kept = new Subjects(subjects.Count, covariates.Length) { Count = subjects.Count };
        int[] rows =
        [
            .. Enumerable.Range(0, SubjectBlock.FirstCovariate),
            .. covariates.Select(c => SubjectBlock.FirstCovariate + c),
            subjects.Values.Rows - 1,
        ];
        for (int row = 0; row < rows.Length; row++)
        {
            subjects.Row(rows[row]).CopyTo(kept.Row(row));
        }

        return kept;
    }

    /// <summary>
    /// Describes the covariate from the first of <paramref name="samples"/>, and recodes its levels in all of them.
    /// </summary>
    private Covariate Settle(
        Covariate covariate,
        Extent extent,
        LevelCodes? seen,
        double[] sorted,
        int index,
        Subjects[] samples
    )
    {
        var uniform = samples[0];
        double total = uniform.Weights.ToArray().Sum();
        if (seen is null && extent.ManyValues)
        {
            return covariate with
            {
                Minimum = extent.Low,
                Maximum = extent.High,
                Mean = VectorKernels.Best.Dot(uniform.Covariate(index), uniform.Weights) / total,
                Quartiles = [Quantiles.Of(sorted, 0.25), Quantiles.Of(sorted, 0.5), Quantiles.Of(sorted, 0.75)],
            };
        }

        string[] levels = seen is null
            ? [CellText.Format(extent.Low), CellText.Format(extent.High)]
            : LevelCodes.Sorted(seen.Labels);
        int[] codes = seen is null ? [] : [.. seen.Labels.Select(label => Array.IndexOf(levels, label))];
        foreach (var sample in samples)
        {
            foreach (ref double value in sample.Covariate(index))
            {
                value =
                    seen is not null ? codes[(int)value]
                    : value == extent.Low ? 0
                    : 1;
            }
        }

        var shares = new double[levels.Length];
        for (int i = 0; i < uniform.Count; i++)
        {
            shares[(int)uniform.Covariate(index)[i]] += uniform.Weights[i] / total;
        }

        foreach (
            var alike in levels
                .GroupBy(level => level, StringComparer.OrdinalIgnoreCase)
                .Where(group => group.Count() > 1)
                .Take(1)
        )
        {
            Notices.Add(
                $"Column {CellText.Quote(covariate.Name)} has levels that differ only in letter case "
                    + $"({CellText.List(alike)}). They are kept apart."
            );
        }

        return covariate with
        {
            Levels = levels,
            Shares = shares,
        };
    }
}
