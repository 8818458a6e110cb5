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

    /// <param name="table">Gives the columns' names.</param>
    /// <param name="roles">Gives the candidates.</param>
    /// <param name="totals">Of the whole cohort.</param>
    /// <param name="raw">The sample, with levels numbered in the order in which they were met.</param>
    /// <param name="sampleSize">The cap on the uniform sample.</param>
    /// <param name="seenLevels">Per candidate. Null for one that was read as numbers.</param>
    /// <param name="workers">The threads.</param>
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
        this.raw = raw;
        rawUniform = raw.Uniform(sampleSize);
        double[][] sorted = workers.Map(seenLevels.Length, c =>
            seenLevels[c] is null ? Quantiles.Sorted(rawUniform.Covariate(c)) : []
        );

        Candidates = new Covariate?[seenLevels.Length];
        recodings = new Func<double, int>?[seenLevels.Length];
        for (int c = 0; c < Candidates.Length; c++)
        {
            var role = roles.Covariates[c];
            string name = table.Columns[role.Column];
            var extent = totals.Extents[SubjectBlock.FirstCovariate + c];
            if (extent.Low == extent.High)
            {
                Notices.Add($"Column {CellText.Quote(name)} is constant, and is left out.");
            }
            else if (!role.Named && IdentifierSearch.IsSerialNumber(sorted[c], totals.Count))
            {
                Notices.Add(IdentifierSearch.Notice(name));
            }
            else
            {
                var covariate = new Covariate { Name = name, IsModifier = role.IsModifier };
                bool continuous = seenLevels[c] is null && extent.ManyValues;
                Candidates[c] = continuous
                    ? AsContinuous(covariate, c, extent, sorted[c])
                    : AsCategorical(covariate, c, extent, seenLevels[c]);
            }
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

    public List<string> Notices { get; } = [];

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

    private Covariate AsContinuous(Covariate covariate, int candidate, Extent extent, double[] sorted) =>
        covariate with
        {
            Minimum = extent.Low,
            Maximum = extent.High,
            Mean = VectorKernels.Best.Dot(rawUniform.Covariate(candidate), rawUniform.Weights) / TotalWeight(),
            Quartiles = [Quantiles.Of(sorted, 0.25), Quantiles.Of(sorted, 0.5), Quantiles.Of(sorted, 0.75)],
        };

    /// <summary>
    /// Sorts the levels, and recodes the samples to match. A number with two values has them as its levels.
    /// </summary>
    private Covariate AsCategorical(Covariate covariate, int candidate, Extent extent, LevelCodes? seen)
    {
        string[] levels;
        if (seen is null)
        {
            levels = [CellText.Format(extent.Low), CellText.Format(extent.High)];
            Recode(candidate, value => value == extent.Low ? 0 : 1);
        }
        else
        {
            levels = LevelCodes.Sorted(seen.Labels);
            int[] sortedCodes = [.. seen.Labels.Select(label => Array.IndexOf(levels, label))];
            Recode(candidate, code => sortedCodes[(int)code]);
        }

        NoteLetterCase(covariate.Name, levels);
        return covariate with { Levels = levels, Shares = Shares(candidate, levels.Length) };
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

    /// <summary>Each level's share of the uniform sample's weight.</summary>
    private double[] Shares(int candidate, int levels)
    {
        var codes = rawUniform.Covariate(candidate);
        var weights = rawUniform.Weights;
        double total = TotalWeight();
        var shares = new double[levels];
        for (int i = 0; i < codes.Length; i++)
        {
            shares[(int)codes[i]] += weights[i] / total;
        }

        return shares;
    }

    private double TotalWeight() => rawUniform.Weights.ToArray().Sum();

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
