using MathNet.Numerics.Integration;
using MrlFast.Cohorts;
using MrlFast.Learners;
using MrlFast.Learners.Additive;
using MrlFast.Simulation;

namespace MrlFast.Tests.Nuisance;

public class PenalisedRegressionTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_likelihood_matches_quadrature_and_its_derivatives_match_differences(bool ofHazard)
    {
        var profile = Profile(subjects: 150);
        var rows = profile.Uniform;
        var time = TimeBasis.For(rows);
        var designs = new AdditiveDesigns(rows, profile.Covariates, Smoothing.WholeTerms, Workers.Single);
        var design = ofHazard ? designs.ByArm(time) : designs.OverTime(time);
        var likelihood = ofHazard ? Likelihood.OfHazard(rows, time) : Likelihood.OfTreatmentAtRisk(rows, time);
        var random = new Random(1);
        double[] beta = Array.ConvertAll(design.Columns, _ => 0.2 * (random.NextDouble() - 0.5));

        (double LogLikelihood, Quadratic Derivatives) At(double[] coefficients) =>
            RowSlices.Sum(rows.Count, design.Size, Workers.Single, (first, count, sums) =>
            {
                using var run = new RunDerivatives(
                    design,
                    coefficients,
                    rows.Values.ColumnRange(first, count),
                    likelihood,
                    first
                );
                run.AddTo(sums);
                return run.LogLikelihood;
            });

        var curves = new CurveValues(new FittedCurves(design, beta, time), rows.Values, profile.LastExit);
        double Integral(int i, Func<double, double> of) =>
            SimpsonRule.IntegrateComposite(t => of(curves.At(i, t)), 0, rows.Exits[i], 400);
        double expected = Enumerable
            .Range(0, rows.Count)
            .Sum(i =>
                ofHazard
                    ? rows.Events[i] * curves.At(i, rows.Exits[i]) - Integral(i, Math.Exp)
                    : rows.EffectiveScale(rows.Exits)
                        * Integral(i, logit => rows.Treatments[i] * logit - Math.Log(1 + Math.Exp(logit)))
            );
        var (logLikelihood, (score, information)) = At(beta);
        Assert.Equal(expected, logLikelihood, 1e-4);

        for (int j = 0; j < beta.Length; j++)
        {
            var up = At([.. beta.Select((value, k) => k == j ? value + 1e-5 : value)]);
            var down = At([.. beta.Select((value, k) => k == j ? value - 1e-5 : value)]);
            Assert.Equal((up.LogLikelihood - down.LogLikelihood) / 2e-5, score[j], 1e-6);
            Check.Close(
                [.. down.Derivatives.Score.Zip(up.Derivatives.Score, (a, b) => (a - b) / 2e-5)],
                information.Row(j).ToArray(),
                1e-6
            );
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void One_step_comes_near_a_fit_that_never_saw_the_subject(bool ofHazard)
    {
        var profile = Profile(subjects: 400);
        var rows = profile.Uniform;
        var time = TimeBasis.For(rows);
        var designs = new AdditiveDesigns(rows, profile.Covariates, Smoothing.WholeTerms, Workers.Single);
        var learnt = ofHazard ? designs.ByArm(time) : designs.Steady();
        var design = new Design(
            learnt.Columns.Select(column =>
                column.Penalty.Pool is null ? column : column with { Penalty = new(pool: null, first: 5) }
            ),
            learnt.MeanTreatment
        );
        PenalisedRegression Fit(Subjects some) =>
            new(
                some,
                ofHazard ? Likelihood.OfHazard(some, time) : Likelihood.OfTreatment(some),
                design,
                Workers.Single
            );
        double Value(FittedCurves curves, int i) =>
            new CurveValues(curves, rows.Values.ColumnRange(i, 1), profile.LastExit).At(0, rows.Exits[i] / 2);

        var whole = Fit(rows);
        var leftOut = whole.Curves with { LeftOut = new(whole, Workers.Single) };
        double ownInfluence = 0;
        double miss = 0;
        for (int i = 0; i < rows.Count; i += 13)
        {
            double exact = Value(
                Fit(rows.Select([.. Enumerable.Range(0, rows.Count).Where(other => other != i)])).Curves,
                i
            );
            ownInfluence += Math.Pow(Value(whole.Curves, i) - exact, 2);
            miss += Math.Pow(Value(leftOut, i) - exact, 2);
        }

        // What is left is mostly the baselines' part, which stays by design.
        Assert.InRange(miss / ownInfluence, 0, 0.2);
    }

    private static CohortProfile Profile(int subjects) =>
        FirstPass.Run(Scenario.Named("D").Simulate(subjects, 1), new(), Workers.Single).Profile;
}
