using MrlFast.Numerics;

namespace MrlFast.Learners.Additive;

/// <summary>What an additive model may shrink.</summary>
internal enum Smoothing
{
    /// <summary>Each term toward a straight line, as in the paper.</summary>
    Curvature,

    /// <summary>Each term toward nothing, with a strength that all terms learn together.</summary>
    WholeTerms,
}

/// <summary>A sample's main effects, and the regressions' designs that are made of them.</summary>
internal sealed class AdditiveDesigns
{
    /// <summary>Nine functions, as mgcv's default.</summary>
    public const int FullDf = 9;

    // A fit costs the square of its columns. So only the strongest continuous covariates get all the functions, the
    // next get a few, and the rest are linear.
    private const int MostWithFullDf = 24;
    private const int MostCurved = 48;
    private const int SmallDf = 3;

    private const int SubjectsPerFunction = 4;

    // The strongest covariates' smoothest functions may change with time and arm, up to so many functions in all.
    private const int VaryingDf = 2;
    private const int MostVarying = 24;

    private readonly Subjects sample;
    private readonly Smoothing smoothing;

    public AdditiveDesigns(Subjects sample, Covariate[] covariates, Smoothing smoothing, Workers workers)
    {
        (this.sample, this.smoothing) = (sample, smoothing);
        Bins = workers.Map(covariates.Length, c => BinnedVariable.Of(sample.Covariate(c), covariates[c].Levels.Count));
        var residuals = CrudeResiduals(sample);
        double[] strengths = workers.Map(covariates.Length, c => Bins[c].Association(residuals));
        int[] ranked =
        [
            .. Enumerable
                .Range(0, covariates.Length)
                .Where(c => Bins[c].Edges.Length > 0)
                .OrderByDescending(c => strengths[c]),
        ];
        int[] continuous = Array.FindAll(ranked, c => !covariates[c].IsCategorical);
        int affordable = Math.Max(2, sample.Count / SubjectsPerFunction / Math.Max(1, continuous.Length));

        MainEffect EffectOf(int c)
        {
            int rank = Array.IndexOf(continuous, c);
            int df =
                rank < MostWithFullDf ? FullDf
                : rank < MostCurved ? SmallDf
                : 1;
            return new(
                covariates[c].IsCategorical
                    ? SmoothMargin.Categorical(c, [.. covariates[c].Shares])
                    : SmoothMargin.Continuous(c, Bins[c].Sorted, Math.Min(df, affordable))
            );
        }

        MainEffects = workers.Map(ranked.Length, rank => EffectOf(ranked[rank]));
    }

    /// <summary>Per covariate.</summary>
    public BinnedVariable[] Bins { get; }

    /// <summary>Of the covariates that vary, from the one that is most associated with treatment or event.</summary>
    public MainEffect[] MainEffects { get; }

    /// <summary>f(z).</summary>
    public Design Steady() => new(SteadyColumns());

    /// <summary>f(z) + s(t) + trend(t) g(z).</summary>
    public Design OverTime(TimeBasis time) => new([.. SteadyColumns(), .. TimeColumns(time)]);

    /// <summary>f(z) + s(t) + trend(t) g(z) + D [a(t) + b(z)].</summary>
    public Design ByArm(TimeBasis time)
    {
        Column[] ofTreatment = [new(null, 0, Penalty.Weak), .. Baseline(time, Penalty.Alone()), .. Varying()];
        double meanTreatment =
            VectorKernels.Best.Dot(sample.Weights, sample.Treatments) / sample.Weights.ToArray().Sum();
        return new(
            [.. SteadyColumns(), .. TimeColumns(time), .. ofTreatment.Select(column => column with { ByArm = true })],
            meanTreatment
        );
    }

    /// <summary>The treatment's and the event's, under a constant.</summary>
    private static Residuals[] CrudeResiduals(Subjects sample)
    {
        Residuals Of(Likelihood likelihood) => likelihood.CrudeTarget().Residuals();
        return [Of(Likelihood.OfTreatment(sample)), Of(Likelihood.OfHazard(sample, TimeBasis.None))];
    }

    private static IEnumerable<Column> Baseline(TimeBasis time, Penalty onTrend)
    {
        var onRamps = Penalty.Alone();
        for (int k = TimeBasis.Trend; k < time.Functions; k++)
        {
            yield return new(null, 0, k == TimeBasis.Trend ? onTrend : onRamps) { Time = k };
        }
    }

    private IEnumerable<Column> SteadyColumns()
    {
        yield return new(null, 0, Penalty.Flat);
        var (linear, curved) = (new PenaltyPool(), new PenaltyPool());
        foreach (var effect in MainEffects)
        {
            var onLine = smoothing == Smoothing.WholeTerms ? new(linear) : Penalty.Weak;
            var onCurve = smoothing == Smoothing.WholeTerms ? new(curved) : Penalty.Alone();
            for (int function = 0; function < effect.Size; function++)
            {
                yield return new(effect, function, effect.Roughness[function] > 0 ? onCurve : onLine);
            }
        }
    }

    private IEnumerable<Column> TimeColumns(TimeBasis time) =>
        time.Functions == 1
            ? []
            : [.. Baseline(time, Penalty.Weak), .. Varying().Select(column => column with { Time = TimeBasis.Trend })];

    private List<Column> Varying()
    {
        var pool = new PenaltyPool();
        var columns = new List<Column>();
        foreach (var effect in MainEffects)
        {
            int count = effect.IsFactor ? effect.Size : Math.Min(effect.Size, VaryingDf);
            if (columns.Count + count <= MostVarying)
            {
                columns.AddRange(Column.Of(effect, new(pool)).Take(count));
            }
        }

        return columns;
    }
}
