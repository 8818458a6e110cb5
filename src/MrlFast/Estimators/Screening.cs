using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Numerics;
using MrlFast.Platform;

namespace MrlFast.Estimators;

/// <summary>Ranks the variables by how much the effect varies with each, to decide whose interactions fit.</summary>
internal static class Screening
{
    private const int CoarseDf = 2;

    /// <summary>Keeps a variable's block solvable, as a share of the intercept's information.</summary>
    private const double Jitter = 1e-6;

    /// <summary>Puts time ahead of any modifier.</summary>
    public const double TimePrecedence = 1e6;

    /// <summary>Per variable: the χ² statistic per function of a coarse main effect, on a sample.</summary>
    public static double[] Strengths(CohortProfile profile, Summation summation, int[] variables, Weighting weighting)
    {
        var mainEffects = new PairwiseBases(profile, variables, budget: 0);
        var basis = mainEffects.Create([CoarseDf], () => new double[variables.Length])[0].Basis;
        var sums = summation.SumSample([new(basis, Measure.Gram), new(basis, Measure.Score)], weighting);
        var gram = sums.Gram(basis);
        double[] score = sums.Score(basis);

        double[] strengths = Array.ConvertAll(variables, variable => Strength(variable, basis, gram, score));
        if (variables[0] == Margin.Time)
        {
            strengths[0] = TimePrecedence * strengths.Max();
        }

        return strengths;
    }

    private static double Strength(int variable, EffectBasis basis, Matrix gram, double[] score)
    {
        bool IsOwn(int column) => basis.Margins[basis.Columns[column].Factors[0].Margin].Variable == variable;
        int[] columns = [0, .. Enumerable.Range(1, basis.Size - 1).Where(IsOwn)];
        var block = gram.Select(columns, columns);
        for (int i = 1; i < columns.Length; i++)
        {
            block[i, i] += Jitter * gram[0, 0];
        }

        if (!LinearSolver.Managed.TryFactor(block))
        {
            return 0;
        }

        // The first entry is the intercept's share of the statistic.
        double[] whitened = LinearSolver.Forward(block, Array.ConvertAll(columns, column => score[column]));
        return whitened.Skip(1).Average(value => value * value);
    }
}
