using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Platform;

namespace MrlFast.Estimators;

/// <summary>
/// Cross-validates ridge's candidates on a fifth of a large cohort, so that the whole is summed only for those that may
/// win. Their own search and the answer are then exact.
/// </summary>
internal sealed class RidgeShortlist
{
    /// <summary>The share of the rows. Chosen for speed.</summary>
    private const double Share = 0.2;

    private readonly CandidateScore[] sampled;

    public RidgeShortlist(PairwiseBases.Candidate[] candidates, TableEquations table, CohortProfile profile, FitRun run)
    {
        var thinning = table.Thin((int)Math.Min(Share * table.Rows, int.MaxValue), Thinned.Evenly);
        var sums = table.Sum("Comparing the candidates", RidgeSearch.Requests(candidates), Weighting.None, thinning);
        using var timer = run.Time("solves");
        var results = new RidgeSearch(candidates, sums, profile.Totals.Weighted.Subjects, run).RunWithNoise();
        sampled = Array.ConvertAll(results, result => result.Score);
        int Best(double noiseLeft) =>
            Enumerable.Range(0, results.Length).MinBy(c => sampled[c].Loss - (1 - noiseLeft) * results[c].Noise);
        int[] winners = [Best(noiseLeft: 1), Best(noiseLeft: Share)];
        Kept = [.. candidates.Where((_, c) => winners.Contains(c))];
    }

    /// <summary>
    /// The sample's best, and the best if only its share of each fit's noise were left, as in the whole.
    /// </summary>
    public PairwiseBases.Candidate[] Kept { get; }

    /// <summary>
    /// The exact results, among those of the other candidates. Theirs lie as far above the best as on the sample.
    /// </summary>
    public CandidateScore[] Complete(CandidateScore[] exact)
    {
        double shift = exact.Min(score => score.Loss) - sampled.Min(score => score.Loss);
        return Array.ConvertAll(sampled, score =>
            Array.Find(exact, own => own.Df == score.Df)
            ?? score with
            {
                Loss = Math.Min(score.Loss + shift, double.MaxValue),
            }
        );
    }
}
