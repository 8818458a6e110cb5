using MrlFast.Basis;
using MrlFast.Equations.Linearised;
using MrlFast.Numerics;

namespace MrlFast.Equations;

internal enum SumLayout
{
    /// <summary>Whichever of the others needs less arithmetic.</summary>
    Cheapest,
    Local,
    Dense,
}

/// <summary>
/// A pass over the cohort as the kernels see it, and how to read each request's result from its sums.
/// </summary>
internal sealed record SumPlan(KernelPlan Kernels, Readout[] Readouts, Score[] Scores)
{
    /// <summary>The most doubles that local tensors may take in a fold: 128 MB.</summary>
    private const long MaxLocalSums = 16 << 20;

    /// <summary>
    /// No span is longer than this share of the follow-up, so the quadrature holds when there are few knots.
    /// </summary>
    private const double LongestSpan = 1.0 / 8;

    /// <summary>Keeps rounding error from splitting a span that is exactly as long as is allowed.</summary>
    private const double SpanSlack = 1e-9;

    /// <summary>The equations, if they are not the difference's.</summary>
    public Linearisation? Linearisation { get; init; }

    /// <summary>Set if the pass is for the linearisation's score alone.</summary>
    public ScoreLayout? ScoreLayout { get; init; }

    public PassKind Kind =>
        ScoreLayout is not null ? PassKind.Scores
        : Kernels.AllowsSingle ? PassKind.Singles
        : PassKind.Doubles;

    /// <summary>If not, the blocks need no nuisance values.</summary>
    public bool ReadsNuisance { get; init; } = true;

    /// <param name="requests">Their bases share one list of margins.</param>
    /// <param name="covariates">The cohort's.</param>
    /// <param name="longestTime">The latest exit.</param>
    /// <param name="nuisanceBreaks">Per fold: where its nuisance functions bend or jump.</param>
    /// <param name="weighting">The weight w.</param>
    /// <param name="layout">Forces a layout, for tests and benchmarks.</param>
    /// <param name="linearisation">The equations, if they are not the difference's.</param>
    public static SumPlan Create(
        IReadOnlyList<SumRequest> requests,
        IReadOnlyList<Covariate> covariates,
        double longestTime,
        IEnumerable<IReadOnlyList<double>> nuisanceBreaks,
        Weighting weighting,
        SumLayout layout = SumLayout.Cheapest,
        Linearisation? linearisation = null
    )
    {
        var margins = requests[0].Basis.Margins;
        var plan = new PlanBuilder(margins, covariates);
        var readouts = layout == SumLayout.Local ? [] : new DensePlanner(plan).Add(requests);
        if (layout != SumLayout.Dense && requests.All(LocalPlanner.CanServe))
        {
            var local = new PlanBuilder(margins, covariates);
            var localReadouts = new LocalPlanner(local).Add(requests);
            bool localIsBetter = local.Cost < plan.Cost && local.SumCount <= MaxLocalSums;
            if (layout == SumLayout.Local || localIsBetter)
            {
                plan = local;
                readouts = localReadouts;
            }
        }

        var kernels = WithGrids(plan, longestTime, nuisanceBreaks, weighting, linearisation);
        return new(kernels, readouts, requests[0].Basis.Scores) { Linearisation = linearisation };
    }

    /// <summary>Completes a plan with each fold's quadrature.</summary>
    public static KernelPlan WithGrids(
        PlanBuilder plan,
        double longestTime,
        IEnumerable<IReadOnlyList<double>> nuisanceBreaks,
        Weighting weighting,
        Linearisation? linearisation = null
    )
    {
        double[] knots = [.. TimeKnots(plan), .. linearisation?.Functions.SelectMany(function => function.Knots) ?? []];
        TimeGrid[] grids = [.. nuisanceBreaks.Select(breaks => Grid(plan, knots, breaks, longestTime))];
        return plan.Build(grids, weighting);
    }

    /// <summary>The knots of every margin in time that the plan uses.</summary>
    private static double[] TimeKnots(PlanBuilder plan)
    {
        var margins = new HashSet<int>();
        foreach (var functions in plan.TimeAxes)
        {
            margins.Add(functions.First);
            margins.Add(functions.Second);
        }

        // A margin of −1 is the constant.
        return [.. margins.Where(margin => margin >= 0).SelectMany(margin => plan.Margins[margin].Knots)];
    }

    /// <summary>Spans within which neither the basis nor the nuisance functions bend.</summary>
    private static TimeGrid Grid(
        PlanBuilder plan,
        double[] knots,
        IReadOnlyList<double> nuisanceBreaks,
        double longestTime
    )
    {
        double[] pieceBounds = CutFollowUp(nuisanceBreaks, longestTime);
        double[] cuts = CutFollowUp([.. knots, .. pieceBounds], longestTime);
        double[] breaks = SplitLongSpans(cuts, longestTime);
        int[] pieceStarts = Array.ConvertAll(pieceBounds, time => Array.BinarySearch(breaks, time));
        return new(breaks, pieceStarts, [.. plan.TimeAxes.Select(functions => functions.Coefficients(breaks))]);
    }

    /// <summary>0, the distinct times that lie inside the follow-up, and its end.</summary>
    private static double[] CutFollowUp(IEnumerable<double> times, double longestTime)
    {
        var inside = times.Where(time => time > 0 && time < longestTime);
        return Quantiles.Distinct(Quantiles.Sorted([0, .. inside, longestTime]));
    }

    private static double[] SplitLongSpans(double[] cuts, double longestTime)
    {
        var breaks = new List<double> { 0 };
        for (int i = 1; i < cuts.Length; i++)
        {
            double length = cuts[i] - cuts[i - 1];
            int parts = (int)Math.Ceiling(length / longestTime / LongestSpan - SpanSlack);
            for (int part = 1; part < parts; part++)
            {
                breaks.Add(cuts[i - 1] + length * part / parts);
            }

            breaks.Add(cuts[i]);
        }

        return [.. breaks];
    }
}
