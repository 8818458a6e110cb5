using MrlFast.Basis;
using MrlFast.Cohorts;

namespace MrlFast.Equations;

/// <summary>
/// The sums behind the cohort's average when subjects have several rows. The kernels would count every row, and so
/// favour those who stay longest. This counts each subject once, with the modifiers that they had at entry.
/// </summary>
/// <param name="basis">Functions that do not depend on time.</param>
/// <param name="roster">Knows each subject's first row.</param>
internal sealed class BaselineCounts(EffectBasis basis, Roster roster)
{
    /// <summary>Subjects whose features stay in the cache together.</summary>
    private const int Run = 256;

    public double[] Sums { get; } = new double[basis.Size];

    public void Add(Subjects batch)
    {
        double[] shares = roster.BaselineShares(batch);
        foreach (int[] rows in Enumerable.Range(0, batch.Count).Where(row => shares[row] > 0).Chunk(Run))
        {
            var features = basis.Features(batch.Select(rows).Values);
            for (int k = 0; k < rows.Length; k++)
            {
                VectorKernels.Best.AddScaled(Sums, shares[rows[k]] * batch.Weights[rows[k]], features.Row(k));
            }
        }
    }
}
