using MrlFast.Platform;

namespace MrlFast.Learners;

/// <summary>
/// Adds a few dense columns to a regression that is under way, by Newton steps under a ridge penalty.
/// </summary>
internal static class LinearFit
{
    private const int MostHalvings = 12;

    /// <summary>Subjects whose columns stay in the cache together.</summary>
    private const int Run = 512;

    /// <summary>The gain in log-likelihood below which a step is the last.</summary>
    private const double Tolerance = 2;

    /// <summary>The columns' coefficients. Their contribution has been added to <paramref name="target"/>.</summary>
    /// <param name="target">The regression.</param>
    /// <param name="design">A row for each column of the regression, and a column for each subject.</param>
    /// <param name="precision">Of each coefficient's prior.</param>
    /// <param name="mostSteps">Of Newton's method.</param>
    public static double[] Improve(Target target, Matrix design, double precision, int mostSteps)
    {
        var kernels = VectorKernels.Best;
        var coefficients = new double[design.Rows];
        var rows = new double[target.Count];
        double Objective()
        {
            target.LogLikelihoods(rows);
            return rows.Sum() - precision * kernels.Dot(coefficients, coefficients) / 2;
        }

        void Move(double[] direction, double length)
        {
            kernels.AddScaled(coefficients, length, direction);
            for (int j = 0; j < direction.Length; j++)
            {
                kernels.AddScaled(target.Predictors, length * direction[j], design.Row(j));
            }
        }

        double objective = Objective();
        for (int step = 0; step < mostSteps; step++)
        {
            double[] direction = Direction(target, design, coefficients, precision);
            double before = objective;
            Move(direction, 1);
            objective = Objective();
            for (int halving = 1; !(objective >= before) && halving <= MostHalvings; halving++)
            {
                Move(direction, -Math.ScaleB(1, -halving));
                objective = Objective();
            }

            if (objective - before < Tolerance)
            {
                break;
            }
        }

        return coefficients;
    }

    private static double[] Direction(Target target, Matrix design, double[] coefficients, double precision)
    {
        var kernels = VectorKernels.Best;
        var gradients = new double[target.Count];
        var curvatures = new double[target.Count];
        target.Derive(gradients, curvatures);

        var information = Matrix.Zeros(design.Rows, design.Rows);
        var weighted = Matrix.Zeros(design.Rows, Run);
        for (int first = 0; first < target.Count; first += Run)
        {
            int count = Math.Min(Run, target.Count - first);
            var run = design.ColumnRange(first, count);
            for (int j = 0; j < design.Rows; j++)
            {
                kernels.Multiply(weighted.Row(j)[..count], run.Row(j), curvatures.AsSpan(first, count));
            }

            kernels.AddDots(information, weighted.ColumnRange(0, count), run, lower: true);
        }

        double[] gradient = kernels.Product(design, gradients);
        for (int j = 0; j < design.Rows; j++)
        {
            information[j, j] += precision + 1e-10 * information[j, j];
            gradient[j] -= precision * coefficients[j];
        }

        return LinearSolver.Managed.TryFactor(information)
            ? LinearSolver.Solve(information, gradient)
            : throw new ArithmeticException("A nuisance model's information is not positive definite.");
    }
}
