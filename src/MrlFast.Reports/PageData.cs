using System.Runtime.InteropServices;
using System.Text.Json;
using MrlFast.Findings;
using MrlFast.Numerics;
using MrlFast.Text;

namespace MrlFast.Reports;

/// <summary>
/// The JSON that the page's scripts draw from. The serialiser escapes the characters that could end a script element.
/// </summary>
internal static class PageData
{
    /// <summary>
    /// Above this size the covariance goes in single precision, which keeps the page under 8 MB and intervals right to
    /// four digits.
    /// </summary>
    private const int LargestExactBasis = 1000;

    private static readonly JsonSerializerOptions Json = new() { PropertyNamingPolicy = JsonNamingPolicy.CamelCase };

    public static string Of(EffectModel model, CohortDescription? cohort)
    {
        var (summary, overlap) = (model.Summary, model.Summary.Overlap);
        return JsonSerializer.Serialize(
            new
            {
                summary.Time,
                summary.Start,
                End = overlap.TooFewFrom is { } last && last > summary.Start
                    ? last
                    : Math.Max(overlap.Times[^1], 1.1 * summary.Start),
                summary.IsCauseSpecific,
                summary.IsDose,
                Arms = Sections.ArmNames(summary),
                RateScale = Sentences.RateScale(summary),
                Times = summary.TypicalEffects[0].Effects.Select(effect => effect.Time),
                Average = summary.AverageEffects.Select(point => new
                {
                    point.Time,
                    Estimate = point.SurvivalRatio ?? point.CumulativeHazardDifference,
                }),
                Modifiers = summary.Ranking.Select(rank =>
                    Modifier(model, summary.Covariates.Index().First(pair => pair.Item.Name == rank.Modifier).Index)
                ),
                AtRisk = new
                {
                    overlap.Times,
                    Arms = new[] { overlap.ControlAtRisk, overlap.TreatedAtRisk }.Select(counts =>
                        counts.Select(SmallCounts.Shown)
                    ),
                },
                Propensities = new[] { overlap.ControlPropensities, overlap.TreatedPropensities }.Select(Shares),
                Groups = cohort?.Groups.Select(group => Group(group, summary.IsCauseSpecific)),
                Model = Model(model),
            },
            Json
        );
    }

    /// <summary>The curves are control and treated, and then the two again with overlap weights.</summary>
    private static object Group(EffectGroup group, bool causeSpecific) =>
        new
        {
            Name = GroupName(group),
            Times = group.Observed[0].Points().Select(point => point.Time),
            Curves = group.Observed.Concat(group.Weighted).Select(table => Curve(table, causeSpecific)),
        };

    private static string GroupName(EffectGroup group) =>
        (group.From, group.Below) switch
        {
            (null, null) => "All subjects",
            (null, { } below) => $"Predicted effect below {Wording.Number(below)}",
            ({ } from, null) => $"Predicted effect from {Wording.Number(from)}",
            ({ } from, { } below) => $"Predicted effect {Wording.Number(from)} to {Wording.Number(below)}",
        };

    /// <summary>
    /// Survival, or with competing events the cumulative hazard. It is null where too few are at risk.
    /// </summary>
    private static double?[] Curve(LifeTable table, bool causeSpecific)
    {
        var points = table.Points();
        var values = new double?[points.Length];
        for (int k = 0; k < points.Length; k++)
        {
            if (points[k].AtRisk >= SmallCounts.Least)
            {
                values[k] = Math.Round(causeSpecific ? points[k].CumulativeHazard : points[k].Survival, 4);
            }
        }

        return values;
    }

    private static IEnumerable<double?> Shares(IReadOnlyList<long> counts) =>
        SmallCounts
            .Hidden([.. counts])
            .Zip(counts, (hidden, count) =>
                hidden ? null : (double?)Math.Round(100.0 * count / Math.Max(1, counts.Sum()), 1)
            );

    /// <summary>
    /// A slider spans the middle of the cohort and a little more, in round numbers, and not any one subject's extreme.
    /// </summary>
    private static object Modifier(EffectModel model, int index)
    {
        var covariate = model.Summary.Covariates[index];
        if (covariate.IsCategorical)
        {
            return new
            {
                Index = index,
                covariate.Name,
                covariate.Levels,
                Typical = TypicalSubjects.Value(covariate),
                Mean = TypicalSubjects.Value(covariate),
            };
        }

        var bins = model.Support.Modifiers.First(axis => axis.Covariate == index);
        double[] edges = bins.Edges.Length > 2 ? bins.Edges : [bins.Low, bins.High];
        double reach = (edges[^1] - edges[0]) / 4,
            low = Math.Max(bins.Low, edges[0] - reach),
            high = Math.Min(bins.High, edges[^1] + reach);
        double step = Math.Pow(10, Math.Floor(Math.Log10((high - low) / 8)));
        double Snap(double value, Func<double, double> round) => Wording.Round(round(value / step) * step, 12);
        return new
        {
            Index = index,
            covariate.Name,
            covariate.Levels,
            Typical = Snap(TypicalSubjects.Value(covariate), Math.Round),
            covariate.Mean,
            Low = Snap(low, Math.Ceiling),
            High = Snap(high, Math.Floor),
            Step = Wording.Round(step / 10, 1),
        };
    }

    /// <summary>
    /// What Page/effect.js needs to give the numbers that <see cref="EffectModel.Predict(double, Patient)"/> does.
    /// </summary>
    private static object Model(EffectModel model)
    {
        var (surface, support) = (model.Surface, model.Support);
        double[] triangle =
        [
            .. Enumerable.Range(0, surface.Basis.Size).SelectMany(i => surface.Covariance.Row(i)[..(i + 1)].ToArray()),
        ];
        double scale = Math.Max(triangle.Max(), double.Epsilon);
        static string Bits(ulong mask) => string.Concat(Enumerable.Range(0, 64).Select(bit => mask >> bit & 1));
        return new
        {
            Margins = surface.Basis.Margins.Select(Margin),
            surface.Basis.Scores,
            Columns = surface.Basis.Columns.Select(column =>
                column.Covariates.Select(factor => new[] { factor.Margin, factor.Function })
            ),
            Groups = surface.Basis.Columns.Select(column => Array.IndexOf(surface.TimeFunctions, column.Time)),
            TimeFunctions = surface.TimeFunctions.Select(factor => new[] { factor.Margin, factor.Function }),
            surface.Coefficients,
            CovarianceScale = scale,
            Covariance = Convert.ToBase64String(
                surface.Basis.Size > LargestExactBasis
                    ? MemoryMarshal.AsBytes(Array.ConvertAll(triangle, value => (float)(value / scale)).AsSpan())
                    : MemoryMarshal.AsBytes(Array.ConvertAll(triangle, value => value / scale).AsSpan())
            ),
            Support = new
            {
                support.Times,
                support.Start,
                Cohort = Bits(support.Cohort),
                support.Score,
                Modifiers = support.Modifiers.Select(bins => new
                {
                    bins.Covariate,
                    bins.Low,
                    bins.High,
                    bins.Edges,
                    Intervals = bins.Intervals.Select(Bits),
                }),
            },
        };
    }

    /// <summary>Per cell or level, each function's polynomial.</summary>
    private static object Margin(Margin margin) =>
        new
        {
            margin.Variable,
            margin.Knots,
            Cells = Enumerable
                .Range(0, margin.Splines?.Cells ?? margin.Transform.Rows)
                .Select(cell => new
                {
                    Origin = margin.Splines?.Origin(cell) ?? 0,
                    Width = margin.Splines?.Width(cell) ?? 1,
                    Pieces = Enumerable
                        .Range(0, margin.Size)
                        .Select(function =>
                            margin.Splines is null ? [margin.Transform[cell, function]] : margin.Piece(cell, function)
                        ),
                }),
        };
}
