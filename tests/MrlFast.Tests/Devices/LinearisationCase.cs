using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Equations.Linearised;
using MrlFast.Estimators;
using MrlFast.Nuisance;
using MrlFast.Platform;

namespace MrlFast.Tests.Devices;

/// <summary>
/// Each kind of linearisation as a device evaluates it, against the host's own code for it, which LinearisationTests
/// checks against the definition. The cohort has weights and late entry, and the functions have indices of two kinds.
/// </summary>
internal sealed class LinearisationCase
{
    private readonly ScannedCohort cohort;
    private readonly WorkingModels nuisance;
    private readonly Linearisation linearisation;

    public LinearisationCase(LinearisationKind kind, int subjects)
    {
        var random = new Random((int)kind);
        var table = RandomCohort.Create((int)kind, subjects, continuous: 2, categorical: 1);
        double[] exits = table.Column("time");
        table
            .Add("entry", Array.ConvertAll(exits, exit => random.Next(2) * random.NextDouble() * exit))
            .Add("weight", Array.ConvertAll(exits, _ => 0.2 + random.NextDouble()));
        var options = new FitOptions
        {
            Folds = 2,
            Entry = "entry",
            Weights = "weight",
            MaxCoefficients = Math.Max(25, subjects / 4),
            Nuisance = kind == LinearisationKind.ArmRatio ? NuisanceLearner.Direct : NuisanceLearner.Splines,
        };
        var run = new FitRun(options, default);
        cohort = FirstPass.Run(table, options, run.Workers);
        nuisance = WorkingModels.Train(cohort, run);

        var basis = Estimator
            .For(cohort.Profile, nuisance, new(nuisance.MainEffects, cohort.Profile.Modifiers), run)
            .Bases[0];
        var other = basis with
        {
            Scores = Array.ConvertAll(basis.Scores, index => index with { Exponentiated = !index.Exponentiated }),
        };
        Expansion Draw(EffectBasis of) => new(of, [.. of.Columns.Select(_ => random.Next(4) * 0.02 - 0.02)]);
        var weighting = new Weighting(0.9, 0.2);
        linearisation = kind switch
        {
            LinearisationKind.Difference => new DifferenceLinearisation(weighting, Draw(basis)),
            LinearisationKind.ArmRatio => new RatioLinearisation(Draw(basis), doseDispersion: null),
            LinearisationKind.DoseRatio => new RatioLinearisation(Draw(basis), doseDispersion: 0.3),
            _ => new ContrastLinearisation(
                Draw(basis),
                Draw(other),
                Draw(basis),
                kind == LinearisationKind.DoseContrast,
                weighting
            ),
        };
    }

    public void Verify(Backend device)
    {
        var basis = linearisation.Functions[0].Basis;
        void Compare(SumRequest[] requests, Func<TableEquations, EquationSums> sum, double matrixTolerance)
        {
            var (expected, actual) = (sum(Source(Backend.Simd)), sum(Source(device)));
            Assert.All(requests, request =>
                Check.Close(expected.Total(request), actual.Total(request), request.IsMatrix ? matrixTolerance : 1e-10)
            );
        }

        var all = SumRequest.All(basis);
        Compare(all, source => source.Sum("", all, linearisation), 1e-10);
        Compare(
            all,
            source => source.Sum("", all, linearisation, source.Thin((int)source.Rows / 2, Thinned.Evenly)),
            1e-6
        );
        Compare(ScoreLayout.Requests(basis, true), source => source.SumScores("", basis, linearisation, true), 1e-10);

        var constant = EffectBasis.Constant;
        Compare(ScoreLayout.Requests(constant, false), source => source.SumScores("", constant, linearisation), 1e-10);
    }

    private TableEquations Source(Backend backend) =>
        new(cohort, nuisance, new(new() { Backend = backend, Folds = 2 }, default)) { Layout = SumLayout.Dense };
}
