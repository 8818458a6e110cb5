using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Equations.Linearised;
using MrlFast.Estimators;
using MrlFast.Nuisance;
using MrlFast.Platform;

namespace MrlFast.Tests.Accumulation;

/// <summary>The ratio's equations, as the kernels sum them, against their definition by the midpoint rule.</summary>
public class LinearisationTests
{
    private const int Slices = 400;

    [Theory]
    [InlineData(false, "splines")]
    [InlineData(true, "splines")]
    [InlineData(false, "direct")]
    public void The_kernels_sum_the_ratios_equations(bool scalar, string learner)
    {
        var options = new FitOptions
        {
            Folds = 2,
            MaxCoefficients = 20,
            Backend = scalar ? Backend.Scalar : Backend.Simd,
            Nuisance = learner == "direct" ? NuisanceLearner.Direct : NuisanceLearner.Splines,
        };
        var run = new FitRun(options, default);
        var scanned = FirstPass.Run(ExponentialCohort.Proportional.Draw(101, seed: 1), options, run.Workers);
        var nuisance = WorkingModels.Train(scanned, run);
        var basis = Estimator
            .For(scanned.Profile, nuisance, new(nuisance.MainEffects, scanned.Profile.Modifiers), run)
            .Bases[0];
        var random = new Random(1);
        var logRatio = new Expansion(basis, [.. basis.Columns.Select(_ => 0.2 * random.NextDouble() - 0.1)]);

        var linearisation = new RatioLinearisation(logRatio, doseDispersion: null);
        var source = new TableEquations(scanned, nuisance, run);
        var sums = source.Sum("", SumRequest.All(basis), linearisation);
        var (gram, score, variance) = ByDefinition(scanned.Profile, nuisance, logRatio);
        Check.Close(gram, sums.Gram(basis), 1e-3);
        Check.Close(score, new Matrix(sums.Score(basis), 1, basis.Size), 1e-3);
        Check.Close(score, new Matrix(source.SumScores("", basis, linearisation).Score(basis), 1, basis.Size), 3e-3);
        Check.Close(variance, sums.Variance(basis), 1e-10);
    }

    private static (Matrix Gram, Matrix Score, Matrix Variance) ByDefinition(
        CohortProfile profile,
        WorkingModels models,
        Expansion logRatio
    )
    {
        var kernels = VectorKernels.Best;
        int size = logRatio.Basis.Size;
        var (gram, score, variance) = (Matrix.Zeros(size, size), Matrix.Zeros(1, size), Matrix.Zeros(size, size));
        var cohort = profile.Uniform;
        for (int i = 0; i < cohort.Count; i++)
        {
            // The subject at the middle of each slice, and then at the exit.
            var points = cohort.Select([.. Enumerable.Repeat(i, Slices + 1)]);
            double width = cohort.Exits[i] / Slices;
            for (int k = 0; k < Slices; k++)
            {
                points.Exits[k] = (k + 0.5) * width;
            }

            var nuisance = models.ValuesAt(points, points.Exits, profile.Sample.Hash);
            var features = logRatio.Basis.Features(points.Values.ColumnRange(0, points.Count), atExit: true);
            for (int k = 0; k <= Slices; k++)
            {
                double ratio = Math.Exp(kernels.Dot(features.Row(k), logRatio.Coefficients));
                double mean = 1 - nuisance[k].Propensity + nuisance[k].Propensity * ratio;
                double residual = cohort.Treatments[i] - nuisance[k].Propensity * ratio / mean;
                double expected =
                    k < Slices ? width * nuisance[k].Hazard * Math.Pow(ratio, cohort.Treatments[i]) / mean : 0;
                double observed = k < Slices ? 0 : cohort.Events[i];
                var square = kernels.Product(features.RowRange(k, 1), features.RowRange(k, 1), transposeA: true);
                kernels.AddScaled(gram, residual * residual * expected, square);
                kernels.AddScaled(variance, residual * residual * observed, square);
                kernels.AddScaled(score, residual * (observed - expected), features.RowRange(k, 1));
            }
        }

        return (gram, score, variance);
    }
}
