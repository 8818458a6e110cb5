using MrlFast.Basis;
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

    /// <param name="requests">Their bases share one list of margins.</param>
    /// <param name="covariates">The cohort's.</param>
    /// <param name="longestTime">The latest exit.</param>
    /// <param name="nuisanceBreaks">Per fold: where its nuisance functions bend or jump.</param>
    /// <param name="weighting">The weight w.</param>
    /// <param name="layout">Forces a layout, for tests and benchmarks.</param>
    public static SumPlan Create(
        IReadOnlyList<SumRequest> requests,
        IReadOnlyList<Covariate> covariates,
        double longestTime,
        IEnumerable<IReadOnlyList<double>> nuisanceBreaks,
        Weighting weighting,
        SumLayout layout = SumLayout.Cheapest
    )
    {
        var margins = requests[0].Basis.Margins;
        PlanBuilder plan = new(margins, covariates),
            local = new(margins, covariates);
        var readouts = layout == SumLayout.Local ? [] : new DensePlanner(plan).Add(requests);
        if (layout != SumLayout.Dense && requests.All(LocalPlanner.CanServe))
        {
            var localReadouts = new LocalPlanner(local).Add(requests);
            if (layout == SumLayout.Local || (local.Cost < plan.Cost && local.SumCount <= MaxLocalSums))
            {
                (plan, readouts) = (local, localReadouts);
            }
        }

        return new(WithGrids(plan, longestTime, nuisanceBreaks, weighting), readouts, requests[0].Basis.Scores);
    }

    /// <summary>Completes a plan with each fold's quadrature.</summary>
    public static KernelPlan WithGrids(
        PlanBuilder plan,
        double longestTime,
        IEnumerable<IReadOnlyList<double>> nuisanceBreaks,
        Weighting weighting
    )
    {
        double[] knots =
        [
            .. plan
                .TimeAxes.SelectMany(axis => new[] { axis.First, axis.Second })
                .Where(m => m >= 0)
                .Distinct()
                .SelectMany(m => plan.Margins[m].Knots),
        ];
        return plan.Build([.. nuisanceBreaks.Select(breaks => Grid(plan, knots, breaks, longestTime))], weighting);
    }

    private static TimeGrid Grid(
        PlanBuilder plan,
        double[] knots,
        IReadOnlyList<double> nuisanceBreaks,
        double longestTime
    )
    {
        double[] Inside(double[] times) =>
            Quantiles.Distinct(
                Quantiles.Sorted([0, .. Array.FindAll(times, time => time > 0 && time < longestTime), longestTime])
            );
        double[] pieces = Inside([.. nuisanceBreaks]),
            cuts = Inside([.. knots, .. pieces]);
        var breaks = new List<double> { 0 };
        for (int i = 1; i < cuts.Length; i++)
        {
            double length = cuts[i] - cuts[i - 1];
            int parts = (int)Math.Ceiling(length / longestTime / LongestSpan - 1e-9);
            for (int part = 1; part < parts; part++)
            {
                breaks.Add(cuts[i - 1] + length * part / parts);
            }

            breaks.Add(cuts[i]);
        }

        double[] all = [.. breaks];
        return new(
            all,
            Array.ConvertAll(pieces, time => Array.BinarySearch(all, time)),
            [.. plan.TimeAxes.Select(functions => functions.Coefficients(all))]
        );
    }
}
