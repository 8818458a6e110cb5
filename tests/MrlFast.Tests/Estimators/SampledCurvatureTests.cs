using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Equations.Linearised;
using MrlFast.Estimators;
using MrlFast.Estimators.Adaptive;
using MrlFast.IO;
using MrlFast.Nuisance;
using MrlFast.Platform;

namespace MrlFast.Tests.Estimators;

/// <summary>A large cohort's fit from sampled curvature, against the whole sums.</summary>
public class SampledCurvatureTests
{
    /// <summary>A small sample for the nuisance functions keeps these fits short.</summary>
    internal static readonly FitOptions Options = new() { NuisanceSample = 5000, MaxCoefficients = 150 };

    private static readonly ExponentialCohort World = new((x, d) => 0.1 * Math.Exp(x + d * (-0.4 + 0.3 * x)));

    /// <summary>Just over the size from which sums are sampled, with a level that 1 in 1,000 has.</summary>
    internal static MemoryTable Cohort(ExponentialCohort? world = null) =>
        (world ?? World).Draw(160_000, seed: 1).With("rare", row => row % 1000 == 0 ? 1 : 0);

    [Theory]
    [InlineData(1, false)]
    [InlineData(0.03, false)]
    [InlineData(1, true)]
    [LongSuite]
    public void Predictions_are_within_a_tenth_of_a_standard_error(double rate, bool weighted)
    {
        var cohort = Cohort(new((x, d) => rate * World.Hazard(x, d)));
        cohort = weighted ? cohort.With("weight", row => 1 + row % 3) : cohort;
        var options = Options with { Weights = weighted ? "weight" : null };
        var sampled = MartingaleRLearner.Fit(cohort, options);
        var exact = MartingaleRLearner.Fit(cohort, options with { Exact = true });
        Assert.Contains("scores", sampled.Timings.Keys);
        Assert.DoesNotContain("scores", exact.Timings.Keys);

        var patients = cohort.InMemory([.. Enumerable.Range(0, 400).Select(row => 250 * row)]);
        foreach (var agreement in Agreement.Of([.. sampled.Predict(patients)], [.. exact.Predict(patients)]))
        {
            Check.Report($"{agreement}");
            Assert.InRange(agreement.Rms, 0, 0.1);
            Assert.InRange(agreement.Worst, 0, 0.5);
        }

        var average = exact.Summary.AverageEffects[^1].CumulativeHazardDifference;
        Assert.Equal(
            average.Value,
            sampled.Summary.AverageEffects[^1].CumulativeHazardDifference.Value,
            0.03 * (average.Upper - average.Lower)
        );
    }

    [Fact]
    [LongSuite]
    public void Threads_and_a_resumed_fit_leave_the_bytes_as_they_are()
    {
        using var files = new Files();
        var cohort = Cohort();
        byte[] expected = ModelFile.ToBytes(MartingaleRLearner.Fit(cohort, Options with { Threads = 1 }));
        var saving = Options with
        {
            Threads = 3,
            Checkpoint = new Checkpoints.FolderStore(files.Folder, TimeSpan.Zero, 0),
        };
        using var source = new CancellationTokenSource();
        var stop = new Reaction(progress =>
            (progress is { Stage: "Weighing the two scales", Fraction: > 0.5 } ? source : null)?.Cancel()
        );
        Assert.Throws<OperationCanceledException>(() =>
            MartingaleRLearner.Fit(cohort, saving with { Progress = stop }, source.Token)
        );
        Assert.Equal(expected, ModelFile.ToBytes(MartingaleRLearner.Fit(cohort, saving with { Threads = null })));
    }

    [Fact]
    [LongSuite]
    public void Ridge_gives_the_exact_answer_for_the_df_that_it_chose()
    {
        var cohort = Cohort();
        var options = Options with { Method = FitMethod.Ridge };
        var model = MartingaleRLearner.Fit(cohort, options);
        var choice = model.Summary.Choice;
        var exact = MartingaleRLearner.Fit(cohort, options with { Exact = true, Df = [choice.Df] });
        Assert.Equal(5, choice.Candidates.Count);

        // The candidates all but tie here, so another than the whole cohort's best may win.
        var all = MartingaleRLearner.Fit(cohort, options with { Exact = true }).Summary.Choice.Candidates;
        Assert.InRange(all.Single(score => score.Df == choice.Df).Loss / all.Min(score => score.Loss), 0.99, 1);

        var patients = cohort.InMemory([.. Enumerable.Range(0, 100)]);
        Check.Close(exact.Predict(patients).Numbers(), model.Predict(patients).Numbers(), 1e-8);
    }

    [Fact]
    public void A_thinning_keeps_a_rare_level_and_its_weights_undo_it()
    {
        var (scanned, nuisance, run) = Prepare(World.Draw(50_000, seed: 2).With("rare", row => row % 500 == 0 ? 1 : 0));
        var source = new TableEquations(scanned, nuisance, run);
        Subjects Drawn(Thinned purpose) =>
            Subjects.Join(
                [.. source.Thin(4000, purpose).Thin(scanned.Read("", Workers.Single)).Select(batch => batch.Copy())],
                2
            );

        var drawn = Drawn(Thinned.Curvature);
        Assert.InRange(drawn.Count, 4000, 7000);
        Assert.Equal(100, drawn.Covariate(1).Count(1));
        Assert.Equal(50_000, drawn.Weights.ToArray().Sum(), 2500.0);

        var events = Drawn(Thinned.Events);
        Assert.Equal(events.Count, events.Events.Count(1));
        Assert.Equal(
            1,
            VectorKernels.Best.Dot(events.Weights, events.Weights) / scanned.Profile.Totals.EventCount,
            0.05
        );
    }

    [Fact]
    public void The_differences_score_pass_gives_h_less_G_beta_and_the_counts()
    {
        var (scanned, nuisance, run) = Prepare(World.Draw(2001, seed: 3));
        var estimator = Estimator.For(
            scanned.Profile,
            nuisance,
            new(nuisance.MainEffects, scanned.Profile.Modifiers),
            run
        );
        var basis = estimator.Bases[0];
        var source = new TableEquations(scanned, nuisance, run);
        var whole = source.Sum("", SumRequest.All(basis), estimator.Weighting);
        double[] coefficients = [.. basis.Columns.Select((_, c) => 0.02 / (1 + c))];
        double[] expected = whole.Score(basis);
        VectorKernels.Best.AddScaled(expected, -1, VectorKernels.Best.Product(whole.Gram(basis), coefficients));

        var scores = source.SumScores(
            "",
            basis,
            new DifferenceLinearisation(estimator.Weighting, new Expansion(basis, coefficients)),
            true
        );

        // The score pass has two nodes in a span, which may cost half of the tenth of a standard error that is allowed.
        Check.Close(expected, scores.Score(basis), 0.05 * Math.Sqrt(whole.Variance(basis)[0, 0]));
        Check.Close(whole.Counts(basis), scores.Counts(basis), 1e-8);
        Assert.Equal(1, scores.Gram(EffectBasis.Constant)[0, 0] / whole.Gram(basis)[0, 0], 1e-4);
        Assert.Equal(1, scores.Variance(EffectBasis.Constant)[0, 0] / whole.Variance(basis)[0, 0], 1e-10);
    }

    [Fact]
    public void A_curvature_that_misleads_is_given_up()
    {
        var (scanned, nuisance, run) = Prepare(World.Draw(30_000, seed: 4));
        var estimator = Estimator.For(
            scanned.Profile,
            nuisance,
            new(nuisance.MainEffects, scanned.Profile.Modifiers),
            run
        );
        var chosen = estimator.Estimate(new TableEquations(scanned, nuisance, run), scanned.Profile).Solution!.Chosen;
        AdaptiveSolution? Solve(double factor)
        {
            Linearisation LineariseAt(Expansion current) => new Misleading(factor, estimator.Weighting, current);
            var scoring = new SampledScoring(chosen, LineariseAt, scanned.Profile.EventRate, scanned.Profile, run)
            {
                Stage = "",
            };
            return scoring.Solve(new TableEquations(scanned, nuisance, run), new double[chosen.Basis.Size], size: 8000);
        }

        Assert.NotNull(Solve(factor: 1));
        Assert.Null(Solve(factor: 0.4));
    }

    private static (ScannedCohort Scanned, WorkingModels Nuisance, FitRun Run) Prepare(Table cohort)
    {
        var run = new FitRun(
            Options with
            {
                MaxCoefficients = 40,
                Nuisance = NuisanceLearner.Splines,
                Folds = 2,
            },
            default
        );
        var scanned = FirstPass.Run(cohort, run.Options, run.Workers);
        return (scanned, WorkingModels.Train(scanned, run), run);
    }

    /// <summary>The right score, with a G that is too small by a factor.</summary>
    private sealed class Misleading(double factor, Weighting weighting, Expansion current)
        : DifferenceLinearisation(weighting, current)
    {
        public override void Apply<T>(Nodes<T> nodes)
        {
            base.Apply(nodes);
            foreach (ref T variance in nodes.OwnVariances)
            {
                variance *= T.Of(factor);
            }
        }
    }
}
