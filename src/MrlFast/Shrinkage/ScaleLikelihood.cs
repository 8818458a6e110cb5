using static MrlFast.Shrinkage.ShrinkageConstants;

namespace MrlFast.Shrinkage;

/// <summary>
/// The likelihood in the coordinates of <see cref="TermRotation"/>, tabulated for the chains. Take a coefficient with
/// information a, prior variance s², and score u given the other terms. Its posterior has variance v = s² / (1 + s²a)
/// and mean v u, and it adds u²v / 2 − log(1 + s²a) / 2 to the log marginal likelihood of s.
/// </summary>
internal sealed class ScaleLikelihood
{
    public ScaleLikelihood(AdaptiveTerm[] terms, Matrix information, double[] score)
    {
        (Terms, Information, Score) = (terms, information, score);
        Variances = Matrix.Zeros(score.Length, Prior.Steps);
        LogDeterminants = Matrix.Zeros(terms.Length, Prior.Steps);
        double[] priorVariances =
        [
            .. Enumerable.Range(0, Prior.Steps).Select(step => Math.Pow(ScalePrior.Scale(step), 2)),
        ];
        foreach (var (t, term) in terms.Index())
        {
            for (int j = term.First; j < term.End; j++)
            {
                for (int step = 0; step < Prior.Steps; step++)
                {
                    double priorVariance = priorVariances[step];
                    double gain = 1 + priorVariance * Math.Max(information[j, j], 0);
                    Variances[j, step] = priorVariance / gain;
                    LogDeterminants[t, step] -= Math.Log(gain) / 2;
                }
            }
        }
    }

    public AdaptiveTerm[] Terms { get; }

    /// <summary>G over the dispersion.</summary>
    public Matrix Information { get; }

    /// <summary>h over the dispersion.</summary>
    public double[] Score { get; }

    /// <summary>v: a row per coefficient, and a column per step.</summary>
    public Matrix Variances { get; }

    /// <summary>−Σ log(1 + s²a) / 2: a row per term, and a column per step.</summary>
    public Matrix LogDeterminants { get; }
}
