using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Numerics;
using MrlFast.Regression.Additive;
using MrlFast.Text;

namespace MrlFast.Reports;

/// <summary>
/// What the page says of the cohort itself, from two passes over it: the arms' balance, and their survival by predicted
/// effect.
/// </summary>
internal sealed class CohortDescription
{
    private const int SampleSize = 30_000,
        Run = 256;

    private readonly EffectModel model;
    private readonly double[] byColumn;

    public CohortDescription(EffectModel model, Table cohort, Workers workers)
    {
        var summary = (this.model = model).Summary;
        var scanned = FirstPass.Run(
            cohort,
            model.Coding.ToOptions(summary) with
            {
                NuisanceSample = SampleSize,
            },
            workers
        );
        var profile = scanned.Profile;
        foreach (
            var other in summary.Covariates.Where(
                (covariate, c) =>
                    c >= profile.Covariates.Length
                    || !covariate.Levels.SequenceEqual(profile.Covariates[c].Levels)
                    || !Same(covariate, profile.Covariates[c])
            )
        )
        {
            throw new InputException(
                $"Column {CellText.Quote(other.Name)} has other values in these data than in the model's. "
                    + "Give the cohort that the model was fitted to, or no data."
            );
        }

        var sample = profile.Uniform;
        double split = RiskCounts.SplitOf(profile);
        int[] Arms(Subjects subjects) =>
            Array.ConvertAll(subjects.Treatments.ToArray(), treatment => treatment > split ? 1 : 0);
        var propensity = AdditivePredictor.Fit(
            AdditivePredictor.Terms(sample, profile.Covariates, Enumerable.Range(0, profile.Covariates.Length)),
            Array.ConvertAll(Arms(sample), arm => (double)arm),
            sample.Weights,
            workers.Cancellation
        );

        Time = summary.TypicalEffects[0].Effects[^1].Time;
        var point = model.Surface.At(Time);
        byColumn =
        [
            .. model.Surface.Basis.Columns.Select(
                (column, c) =>
                    model.Surface.Coefficients[c]
                    * point.Integrals[Array.IndexOf(model.Surface.TimeFunctions, column.Time)]
            ),
        ];
        double[] effects = Quantiles.Sorted(Effects(sample, workers));
        Cuts =
        [
            .. Quantiles
                .Distinct([effects[effects.Length / 3], effects[2 * effects.Length / 3]])
                .Where(cut => cut > effects[0]),
        ];

        double start = Math.Min(summary.Start, Math.BitDecrement(profile.LastExit)),
            end = summary.Overlap.TooFewFrom is { } last && last > start ? last : profile.LastExit;
        Curves = [.. Enumerable.Range(0, 4 * (Cuts.Length + 1)).Select(_ => new LifeTable(start, end))];
        Balances = [.. profile.Covariates.Select(covariate => new Balance(covariate))];
        foreach (var batch in scanned.Read("", workers))
        {
            Add(batch, Arms(batch), propensity, Effects(batch, workers));
        }
    }

    /// <summary>The time at which the predicted cumulative effect sorts subjects into groups.</summary>
    public double Time { get; }

    /// <summary>Between the groups, which are thirds of the cohort unless many subjects have the same effect.</summary>
    public double[] Cuts { get; }

    /// <summary>[group][weighted][arm].</summary>
    public LifeTable[] Curves { get; }

    public Balance[] Balances { get; }

    public long[] ArmSizes { get; } = new long[2];

    public string GroupName(int group) =>
        Cuts.Length == 0 ? "All subjects"
        : group == 0 ? $"Predicted effect below {Wording.Number(Cuts[0])}"
        : group == Cuts.Length ? $"Predicted effect from {Wording.Number(Cuts[^1])}"
        : $"Predicted effect {Wording.Number(Cuts[0])} to {Wording.Number(Cuts[1])}";

    private static bool Same(Covariate a, Covariate b) => a.Name.Equals(b.Name, StringComparison.OrdinalIgnoreCase);

    private double[] Effects(Subjects subjects, Workers workers)
    {
        var effects = new double[subjects.Count];
        workers.ForRanges(subjects.Count, Run, (first, count) =>
            VectorKernels
                .Best.Product(model.Surface.Basis.Features(subjects.Values.ColumnRange(first, count)), byColumn)
                .CopyTo(effects, first)
        );
        return effects;
    }

    private void Add(Subjects batch, int[] arms, AdditivePredictor propensity, double[] effects)
    {
        double[][] weights = [batch.Weights.ToArray(), new double[batch.Count]];
        propensity.Evaluate(batch.Values.ColumnRange(0, batch.Count), weights[1]);
        for (int i = 0; i < batch.Count; i++)
        {
            // Overlap weights, the chance of the other arm: unlike inverse propensities they stay bounded where the
            // arms barely overlap.
            weights[1][i] = weights[0][i] / (1 + Math.Exp((2 * arms[i] - 1) * Math.Clamp(weights[1][i], -30, 30)));
            ArmSizes[arms[i]]++;
            for (int weighted = 0; weighted < 2; weighted++)
            {
                Curves[4 * Axis.CellOf(Cuts, effects[i]) + 2 * weighted + arms[i]]
                    .Add(batch.Entries[i], batch.Exits[i], batch.Events[i], weights[weighted][i]);
            }
        }

        for (int c = 0; c < Balances.Length; c++)
        {
            Balances[c].Add(batch.Covariate(c), arms, weights);
        }
    }
}
