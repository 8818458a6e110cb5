using System.Collections.Concurrent;
using MrlFast;
using MrlFast.IO;

namespace Caller;

/// <summary>The caller's own nuisance functions, under which a constant effect has a closed form.</summary>
internal static class OwnNuisance
{
    private const double Propensity = 0.5, Hazard = 3;

    /// <summary>From R's timereg.</summary>
    private const double LinYing = 6.475690608234;

    private static readonly Table Cohort = TableFile.Open("data/scenario-c.csv");
    private static readonly double[] Times = Tables.Column(Cohort, "time");
    private static readonly double[] Events = Tables.Column(Cohort, "event");
    private static readonly double[] Treatments = Tables.Column(Cohort, "treatment");
    private static readonly double[] FirstCovariate = Tables.Column(Cohort, "z1");

    private static readonly FitOptions ConstantEffect =
        new() { Method = FitMethod.Ridge, Modifiers = [], ConstantInTime = true, Df = [1], Penalty = 0 };

    public static void Run()
    {
        // G = Σ (D − ρ)² T, and h = Σ (D − ρ)(δ − λ T).
        double gram = 0, score = 0;
        for (int i = 0; i < Times.Length; i++)
        {
            double centred = Treatments[i] - Propensity;
            gram += centred * centred * Times[i];
            score += centred * (Events[i] - Hazard * Times[i]);
        }

        Close(score / gram, EffectWith(new Constants()));
        Close(LinYing, EffectWith(new RiskSets()));
        Stream(gram, score);
    }

    private static double EffectWith(NuisanceModel nuisance)
    {
        var learner = new Given(nuisance);
        EffectModel model = MartingaleRLearner.Fit(Cohort, ConstantEffect with { Nuisance = learner, Folds = 3 });
        That(model.Summary.Nuisance == "given" && learner.Folds.Distinct().Order().SequenceEqual([0, 1, 2]));
        return model.Predict(0.5, new Patient()).HazardDifference.Value;
    }

    private static void Stream(double gram, double score)
    {
        using var stream = new EquationAccumulator(pilot: Cohort, times: [0.5, 10], options: ConstantEffect);
        double[] propensities = [.. Enumerable.Repeat(Propensity, 2 * Times.Length)];
        double[] hazards = [.. Enumerable.Repeat(Hazard, 2 * Times.Length)];
        Throws<InputException>(() => stream.Add(Cohort, propensities, hazards.AsSpan(1)));
        stream.Add(subjects: Cohort, propensities: propensities, hazards: hazards);

        var equations = stream.GetEquations();
        That(stream.Size == 1 && equations is { Gram.Length: 1, Score.Length: 1 });
        Close(gram, equations.Gram[0]);
        Close(score, equations.Score[0]);
        That(stream.EvaluateBasis(points: Cohort).Count(value => value == 1) == Times.Length);
        Close(score / gram, stream.Fit().Predict(0.5, new Patient()).HazardDifference.Value);

        using IDisposable withDefaults = new EquationAccumulator(Cohort, [10]);
    }

    private sealed class Given(NuisanceModel model) : NuisanceLearner
    {
        public ConcurrentBag<int> Folds { get; } = [];

        public override string Name => "given";

        public override NuisanceModel Train(TrainingData data)
        {
            Folds.Add(data.Fold);
            data.Cancellation.ThrowIfCancellationRequested();
            That(data.Count is > 1000 and < 2000 && data.Covariates is [{ Name: "z1" }, _, _]);
            That(data.Exits.Length == data.Count && data.Covariate(index: 2).Length == data.Count);
            That(data.Entries[0] == 0 && data.Weights[0] > 0);
            int row = Array.IndexOf(FirstCovariate, data.Covariate(0)[0]);
            That(data.Exits[0] == Times[row] && data.Events[0] == Events[row] && data.Treatments[0] == Treatments[row]);
            return model;
        }
    }

    /// <summary>Overrides only what a model must.</summary>
    private sealed class Constants : NuisanceModel
    {
        public override NuisanceValue Evaluate(Subject subject, double time)
        {
            That(subject.Covariates[0] == FirstCovariate[subject.Row]);
            return new NuisanceValue(Propensity: Propensity, Hazard: Hazard) { Variance = Hazard };
        }
    }

    /// <summary>The treated share of the risk set, and the Nelson–Aalen estimate.</summary>
    private sealed class RiskSets : NuisanceModel
    {
        private readonly double[] breaks = [.. Times.Distinct().Order()];
        private readonly List<double> shares = [], jumps = [];

        public RiskSets()
        {
            foreach (double time in breaks)
            {
                double atRisk = 0, treated = 0, events = 0;
                for (int i = 0; i < Times.Length; i++)
                {
                    atRisk += Times[i] >= time ? 1 : 0;
                    treated += Times[i] >= time ? Treatments[i] : 0;
                    events += Times[i] == time ? Events[i] : 0;
                }

                shares.Add(treated / atRisk);
                jumps.Add(events / atRisk);
            }
        }

        public override IReadOnlyList<double> Breaks => breaks;

        public override NuisanceValue Evaluate(Subject subject, double time) => new(shares[Step(time)], 0);

        public override double Jump(Subject subject, double time) => jumps[Step(time)];

        private int Step(double time)
        {
            int index = Array.BinarySearch(breaks, time);
            return Math.Min(index >= 0 ? index : ~index, breaks.Length - 1);
        }
    }
}
