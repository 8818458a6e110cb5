using MrlFast.Learners.Additive;
using MrlFast.Platform;

namespace MrlFast.Learners.Interactions;

/// <summary>A term, and in each regression its log Bayes factor and the sign of its first coefficient.</summary>
internal sealed record RatedTerm(Term Term, double[] Evidences, int[] Signs)
{
    public double Evidence => Evidences.Sum();
}

/// <summary>
/// Terms that might join both regressions, with exact tests that allow for all that those already hold.
/// </summary>
internal sealed class Candidates
{
    /// <summary>The prior precisions that are tried, for coefficients from about 2 down to 0.004.</summary>
    private static readonly double[] Precisions = [.. Enumerable.Range(-1, 10).Select(power => Math.Pow(4, power))];

    private readonly Dictionary<Term, int[]> places = [];

    /// <summary>Per regression, the profile likelihood of all the terms' coefficients.</summary>
    private readonly Quadratic[] likelihoods;

    public Candidates(Term[] terms, PenalisedRegression[] regressions)
    {
        int first = 0;
        foreach (var term in terms)
        {
            places[term] = Quadratic.Range(first, term.Size);
            first += term.Size;
        }

        likelihoods = Array.ConvertAll(regressions, regression => regression.Rate(terms));
    }

    public RatedTerm Rate(Term term) =>
        new(
            term,
            Array.ConvertAll(likelihoods, own => Best(term, own).Evidence),
            Array.ConvertAll(likelihoods, own => Math.Sign(own.Score[places[term][0]]))
        );

    /// <summary>The best term, then the best beside that one, and so on while any has the least evidence.</summary>
    public List<RatedTerm> Choose(IEnumerable<Term> terms, double leastEvidence)
    {
        List<RatedTerm> Passing(IEnumerable<Term> left) =>
            [.. left.Select(Rate).Where(rated => rated.Evidence > leastEvidence)];
        var chosen = new List<RatedTerm>();
        for (var left = Passing(terms); left.MaxBy(rated => rated.Evidence) is { } best; )
        {
            chosen.Add(best);
            for (int r = 0; r < likelihoods.Length; r++)
            {
                var precisions = new double[likelihoods[r].Size];
                Best(best.Term, likelihoods[r]).Precisions.CopyTo(precisions, places[best.Term][0]);
                likelihoods[r] = likelihoods[r].Penalised(precisions).Profile(places[best.Term]);
            }

            left = Passing(left.Select(rated => rated.Term).Where(term => term != best.Term));
        }

        return chosen;
    }

    /// <summary>
    /// Under the prior precision P, the log Bayes factor is [Uᵀ (I + P)⁻¹ U − log |I + P| + log |P|] / 2.
    /// </summary>
    private (double Evidence, double[] Precisions) Best(Term term, Quadratic all)
    {
        var own = all.Select(places[term]);
        (double, double[]) Under(double scale)
        {
            double[] precisions = Array.ConvertAll(term.Roughness, roughness => roughness * scale);
            var factor = own.Penalised(precisions).Factor();
            double[] whitened = LinearSolver.Forward(factor, own.Score);
            double occam = precisions.Select((precision, j) => Math.Log(factor[j, j] * factor[j, j] / precision)).Sum();
            return ((VectorKernels.Best.Dot(whitened, whitened) - occam) / 2, precisions);
        }

        return Precisions.Select(Under).MaxBy(result => result.Item1);
    }
}
