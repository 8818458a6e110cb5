using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// Without --id, gives each row a subject number that its contents decide. Folds, samples and every other draw follow
/// that number, so the fit does not depend on the order of the rows. The number is the row's rank among the
/// <see cref="ContentKeys"/>, put through a seeded permutation: folds are then as if random, not stratified by the
/// outcome, and identical rows fall into all of them.
/// </summary>
/// <remarks>
/// Every rank needs 28 bytes a row to find the numbers, and keeps 4. So above <see cref="MostRows"/> a row's number
/// stays its position, and another order of the rows acts as another seed does.
/// </remarks>
internal sealed class SubjectNumbers
{
    public const int MostRows = 1 << 24;

    /// <summary>The stream of <see cref="Draws"/> that permutes the ranks.</summary>
    private const int PermutationStream = 1 << 10;

    /// <summary>By position in the whole cohort.</summary>
    private readonly int[] numbers;
    private readonly bool rowsAreClusters;

    private SubjectNumbers(int[] orderedRows, FitOptions options)
    {
        rowsAreClusters = options.Cluster is null;
        int[] permutation = new Draws(options.Seed, PermutationStream).Permutation(orderedRows.Length);
        numbers = new int[orderedRows.Length];
        for (int rank = 0; rank < numbers.Length; rank++)
        {
            numbers[orderedRows[rank]] = permutation[rank];
        }
    }

    /// <summary>
    /// The cohort with its rows numbered, and its sample drawn again by those numbers. That takes two passes, unless
    /// the sample already holds every row.
    /// </summary>
    public static ScannedCohort Assign(ScannedCohort cohort, Workers workers)
    {
        var (profile, options) = (cohort.Profile, cohort.Options);
        if (cohort.Roster.Ids is not null || profile.Totals.Count > MostRows)
        {
            return cohort;
        }

        bool holdsAll = profile.Sample.Cases.Count + profile.Sample.Others.Count == profile.Totals.Count;
        var numbers = new SubjectNumbers(holdsAll ? OrderSample(profile) : OrderRows(cohort, workers), options);
        cohort = cohort with { Numbers = numbers };
        var sample = holdsAll ? numbers.Reorder(profile.Sample) : DrawSample(cohort, workers);
        profile = profile.WithSample(sample, options.NuisanceSample, workers);
        return cohort with { Profile = profile with { Covariates = CovariateStatistics.Of(profile) } };
    }

    /// <summary>Sets a batch's subjects, and without --cluster its clusters too.</summary>
    public void Apply(Subjects batch)
    {
        ReadOnlySpan<double> rows = batch.Rows;
        Span<double> owners = batch.Owners;
        for (int i = 0; i < rows.Length; i++)
        {
            owners[i] = rows[i] < numbers.Length ? numbers[(int)rows[i]] : throw ScannedCohort.Changed();
        }

        if (rowsAreClusters)
        {
            owners.CopyTo(batch.Clusters);
        }
    }

    private static int[] OrderSample(CohortProfile profile)
    {
        var keys = new ContentKeys(profile);
        keys.Add(profile.Sample.Cases);
        keys.Add(profile.Sample.Others);
        return keys.Sort();
    }

    private static int[] OrderRows(ScannedCohort cohort, Workers workers)
    {
        var keys = new ContentKeys(cohort.Profile);
        foreach (var batch in cohort.Read("Numbering the subjects", workers))
        {
            keys.Add(batch);
        }

        keys.Gather(cohort.Options.Team, (int)cohort.Share.FirstRow, (int)cohort.OwnTotals.Count);
        return keys.Sort();
    }

    private static TrainingSample DrawSample(ScannedCohort cohort, Workers workers)
    {
        var earlier = cohort.Profile.Sample;
        RowSampler Sampler(bool ofCases, long population) =>
            new(ofCases, cohort.Options.NuisanceSample, earlier.Cases.CovariateCount, earlier.Hash, population);
        var cases = Sampler(ofCases: true, earlier.CaseCount);
        var others = Sampler(ofCases: false, earlier.OtherCount);
        foreach (var batch in cohort.Read("Drawing the sample", workers))
        {
            cases.Add(batch);
            others.Add(batch);
        }

        return earlier with
        {
            Cases = cases.Finish(cohort.Share, earlier.CaseCount),
            Others = others.Finish(cohort.Share, earlier.OtherCount),
        };
    }

    /// <summary>Numbers a sample that holds every row, and puts it in the order of its new priorities.</summary>
    private TrainingSample Reorder(TrainingSample sample)
    {
        Subjects ByPriority(Subjects stratum)
        {
            Apply(stratum);
            ulong[] priorities = Array.ConvertAll(stratum.Owners.ToArray(), owner => sample.Hash.Priority((long)owner));
            int[] order = [.. Enumerable.Range(0, stratum.Count)];
            Array.Sort(priorities, order);
            return stratum.Select(order);
        }

        return sample with
        {
            Cases = ByPriority(sample.Cases),
            Others = ByPriority(sample.Others),
        };
    }
}
