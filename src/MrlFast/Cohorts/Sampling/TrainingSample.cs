using System.Numerics.Tensors;
using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// All that is kept of the subjects: a capped random sample of those who have the event, and one of the others.
/// Sampling the two apart keeps enough events to learn a hazard from when they are rare.
/// Sizes count subjects, and a subject's rows come together.
/// </summary>
/// <param name="Cases">The rows of those who have the event, in order of priority.</param>
/// <param name="Others">The rows of the others, in order of priority.</param>
/// <param name="CaseCount">In the whole cohort.</param>
/// <param name="OtherCount">In the whole cohort.</param>
/// <param name="Hash">Gives the folds and the priorities.</param>
internal sealed record TrainingSample(Subjects Cases, Subjects Others, long CaseCount, long OtherCount, RowHash Hash)
{
    /// <summary>The least share of a draw that goes to cases, if there are so many.</summary>
    private const double LeastCaseShare = 0.5;

    /// <summary>The rows that end in the event.</summary>
    public Subjects Events => Cases.Events.Contains(0) ? Cases.Where(i => Cases.Events[i] > 0) : Cases;

    /// <summary>
    /// At most <paramref name="size"/> subjects, each as likely as any other: the whole cohort, if it is no larger.
    /// </summary>
    public Subjects Uniform(int size)
    {
        // Merging the two strata by priority gives the lowest priorities of the whole cohort.
        int caseRows = 0;
        int otherRows = 0;
        for (int taken = 0; taken < size && caseRows + otherRows < Cases.Count + Others.Count; taken++)
        {
            if (PriorityAt(Cases, caseRows) < PriorityAt(Others, otherRows))
            {
                caseRows = Cases.EndOfSubject(caseRows);
            }
            else
            {
                otherRows = Others.EndOfSubject(otherRows);
            }
        }

        return Join([.. Enumerable.Range(0, caseRows)], [.. Enumerable.Range(0, otherRows)]);
    }

    /// <summary>
    /// Every sampled row, and for each the number of the cohort's subjects that its subject stands for.
    /// </summary>
    public (Subjects Rows, double[] Expansions) Whole()
    {
        double perCase = (double)CaseCount / Math.Max(1, FirstRows(Cases).Count);
        double perOther = (double)OtherCount / Math.Max(1, FirstRows(Others).Count);
        double[] expansions =
        [
            .. Enumerable.Repeat(perCase, Cases.Count),
            .. Enumerable.Repeat(perOther, Others.Count),
        ];
        return (Subjects.Join([Cases, Others], Cases.CovariateCount), expansions);
    }

    /// <summary>
    /// At most <paramref name="size"/> subjects from outside any given fold, of whom cases are at least half if
    /// there are so many. The weights undo that, and are scaled so that the events' sum to their effective number.
    /// </summary>
    public Subjects Draw(int size, int? withoutFold = null)
    {
        var cases = FirstRows(Cases, withoutFold);
        var others = FirstRows(Others, withoutFold);

        // Estimates of how many of each the whole cohort has outside the fold.
        double cohortCases = (double)CaseCount * cases.Count / Math.Max(1, FirstRows(Cases).Count);
        double cohortOthers = (double)OtherCount * others.Count / Math.Max(1, FirstRows(Others).Count);

        // Each stratum takes up any room that the other cannot fill.
        double caseShare = Math.Max(LeastCaseShare, cohortCases / (cohortCases + cohortOthers));
        int casesWanted = Math.Max(size - others.Count, (int)(size * caseShare));
        int caseCount = Math.Min(cases.Count, casesWanted);
        int otherCount = Math.Min(others.Count, size - caseCount);
        int[] caseRows = AllRows(Cases, cases[..caseCount]);
        var drawn = Join(caseRows, AllRows(Others, others[..otherCount]));

        var weights = drawn.Weights;
        if (caseCount == 0)
        {
            Scale(weights, EffectiveScale(weights.ToArray()));
            return drawn;
        }

        double subjectsPerCase = cohortCases / caseCount;
        double subjectsPerOther = cohortOthers / otherCount;
        double[] eventWeights = [.. caseRows.Where(row => Cases.Events[row] > 0).Select(row => Cases.Weights[row])];
        double caseScale = EffectiveScale(eventWeights);
        Scale(weights[..caseRows.Length], caseScale);
        Scale(weights[caseRows.Length..], caseScale * subjectsPerOther / subjectsPerCase);
        return drawn;
    }

    /// <summary>Σω / Σω², which makes weights ω sum to Kish's effective number of observations, (Σω)² / Σω².</summary>
    private static double EffectiveScale(double[] weights) => weights.Sum() / VectorKernels.Best.Dot(weights, weights);

    private static void Scale(Span<double> weights, double scale) => TensorPrimitives.Multiply(weights, scale, weights);

    private static int[] AllRows(Subjects stratum, List<int> firstRows)
    {
        var rows = new List<int>(firstRows.Count);
        foreach (int first in firstRows)
        {
            for (int row = first, end = stratum.EndOfSubject(first); row < end; row++)
            {
                rows.Add(row);
            }
        }

        return [.. rows];
    }

    /// <summary>A stratum that has run out comes last.</summary>
    private ulong PriorityAt(Subjects stratum, int row) =>
        row < stratum.Count ? Hash.Priority((long)stratum.Owners[row]) : ulong.MaxValue;

    /// <summary>The first row of each subject outside a fold.</summary>
    private List<int> FirstRows(Subjects stratum, int? withoutFold = null)
    {
        var firstRows = new List<int>(stratum.Count);
        ReadOnlySpan<double> clusters = stratum.Clusters;
        for (int row = 0; row < stratum.Count; row = stratum.EndOfSubject(row))
        {
            if (withoutFold is null || Hash.Fold((long)clusters[row]) != withoutFold)
            {
                firstRows.Add(row);
            }
        }

        return firstRows;
    }

    private Subjects Join(ReadOnlySpan<int> cases, ReadOnlySpan<int> others)
    {
        var joined = new Subjects(cases.Length + others.Length, Cases.CovariateCount);
        joined.Append(Cases, cases);
        joined.Append(Others, others);
        return joined;
    }
}
