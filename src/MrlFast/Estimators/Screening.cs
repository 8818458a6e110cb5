using MrlFast.Accumulation;
using MrlFast.Solvers;
using MrlFast.Splines;

namespace MrlFast.Estimators;

/// <summary>Ranks the variables by how much the effect varies with each, to decide whose interactions fit in the budget.</summary>
internal static class Screening
{
    /// <summary>Per variable: the score statistic per function of a coarse main effect, on a sample. Time comes first whatever its score.</summary>
    public static double[] Strengths(EstimatingEquations equations, int[] variables, Weighting weighting)
    {
        var basis = new PairwiseBases(equations.Profile, variables, budget: 0)
            .Create([2], () => new double[variables.Length])[0]
            .Basis;
        SumRequest gram = new(basis, Measure.Gram),
            score = new(basis, Measure.Score);
        var sums = equations.SumPilot([gram, score], weighting);
        Matrix g = sums.Total(gram),
            h = sums.Total(score);
        double[] strengths = Array.ConvertAll(variables, variable =>
        {
            int[] columns =
            [
                0,
                .. Enumerable
                    .Range(1, basis.Size - 1)
                    .Where(c => basis.Margins[basis.Columns[c].Factors[0].Margin].Variable == variable),
            ];
            var block = g.Select(columns, columns);
            for (int i = 1; i < columns.Length; i++)
            {
                block[i, i] += 1e-6 * g[0, 0];
            }

            // The first entry is the intercept's share of the statistic.
            return LinearSolver.Managed.TryFactor(block)
                ? LinearSolver.Forward(block, h.Select([0], columns).Row(0)).Skip(1).Average(x => x * x)
                : 0;
        });
        if (variables[0] == Margin.Time)
        {
            strengths[0] = 1e6 * strengths.Max();
        }

        return strengths;
    }
}
