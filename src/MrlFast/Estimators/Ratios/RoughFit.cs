using MrlFast.Basis;
using MrlFast.Equations;
using MrlFast.Equations.Linearised;
using MrlFast.Estimators.Adaptive;
using MrlFast.Numerics;
using MrlFast.Platform;
using MrlFast.Shrinkage;
using static MrlFast.Estimators.Ratios.RatioConstants;

namespace MrlFast.Estimators.Ratios;

/// <summary>
/// Fisher's scoring from 0 for the main effects alone, under a fixed prior that keeps each step cheap.
/// </summary>
internal static class RoughFit
{
    /// <summary>Keeps the system positive definite under rounding, as a share of each diagonal entry.</summary>
    private const double Jitter = 1e-10;

    public static LogFit Of(LogLinearProblem problem, ILinearisedSource source, LinearSolver solver)
    {
        var kernels = VectorKernels.Best;
        var layout = new TermLayout(problem.Margins, products: []);
        var basis = new EffectBasis(layout.Margins, [.. layout.Columns]) { Scores = problem.Indices };
        double[] precisions = Precisions(layout, problem.Unit);
        SumRequest[] requests = [new(basis, Measure.Gram), new(basis, Measure.Score)];

        var coefficients = new double[basis.Size];
        for (int steps = 1; ; steps++)
        {
            var sums = source.Sum(problem.Stage, requests, problem.LineariseAt(new(basis, coefficients)));
            var gram = sums.Gram(basis);
            var system = gram.Copy();
            double[] gradient = sums.Score(basis);
            for (int j = 0; j < basis.Size; j++)
            {
                system[j, j] += precisions[j] + Jitter * gram[j, j];
                gradient[j] -= precisions[j] * coefficients[j];
            }

            Limits.Require(
                solver.TryFactor(system),
                "The equations for the hazards cannot be solved. Look for extreme times or weights."
            );
            double[] step = LinearSolver.Solve(system, gradient);
            kernels.AddScaled(coefficients, problem.SafeShare(basis, step), step);

            double squaredLength = kernels.Dot(step, kernels.Product(gram, step));
            if (squaredLength <= Rough.Tolerance * Rough.Tolerance * gram[0, 0] || steps == Rough.MostSteps)
            {
                solver.Invert(system);
                return new(new(basis, coefficients), system);
            }
        }
    }

    /// <summary>
    /// Per variable, the sum of its squared coefficients, which is the variance of its main effect. Time comes first.
    /// </summary>
    public static double[] Strengths(Expansion fit, int variables)
    {
        var strengths = new double[fit.Basis.Margins.Length];
        for (int c = 1; c < fit.Basis.Size; c++)
        {
            strengths[fit.Basis.Columns[c].Factors[0].Margin] += fit.Coefficients[c] * fit.Coefficients[c];
        }

        if (variables > 0 && fit.Basis.Margins[0].Variable == Margin.Time)
        {
            strengths[0] = Screening.TimePrecedence * strengths.Max();
        }

        return strengths[..variables];
    }

    private static double[] Precisions(TermLayout layout, double unit)
    {
        var precisions = new double[layout.Columns.Count];
        precisions[0] = Math.Pow(Rough.ConstantDeviation, -2);
        foreach (var term in layout.Terms.Where(term => term.Kind != TermKind.Constant))
        {
            bool isTime = layout.Margins[term.Margins[0]].Variable == Margin.Time;
            double deviation = unit * Rough.Deviation / (isTime ? 1 : Math.Sqrt(layout.Margins.Length));
            for (int j = 0; j < term.Size; j++)
            {
                precisions[term.First + j] = Math.Pow(deviation * term.Shapes[j], -2);
            }
        }

        return precisions;
    }
}
