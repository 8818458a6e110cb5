using System.Text.Json;
using MrlFast.Effects;
using MrlFast.Findings;
using MrlFast.Reports.Sections;
using MrlFast.Text;

namespace MrlFast.Reports;

/// <summary>
/// The JSON that the page's scripts draw from. The serialiser escapes the characters that could end a script element.
/// </summary>
internal static class PageData
{
    /// <summary>How far a modifier's slider goes beyond its bins' outer edges, as a share of their span.</summary>
    private const double EdgeReach = 0.25;

    /// <summary>The same for another covariate, beyond its outer quartiles: as far as a box plot's whiskers.</summary>
    private const double QuartileReach = 1.5;

    private static readonly JsonSerializerOptions Json = new() { PropertyNamingPolicy = JsonNamingPolicy.CamelCase };

    public static string Of(EffectModel model, CohortDescription? cohort)
    {
        var (summary, overlap) = (model.Summary, model.Summary.Overlap);
        return JsonSerializer.Serialize(
            new
            {
                summary.Time,
                Axis = TimeAxis.Of(summary),
                Unit = summary.Unit is null ? null : TimeText.Unit(summary),
                summary.Start,
                End = overlap.TooFewFrom is { } last && last > summary.Start
                    ? last
                    : Math.Max(overlap.Times[^1], 1.1 * summary.Start),
                summary.IsCauseSpecific,
                summary.IsDose,
                Arms = PageBody.ArmNames(summary),
                Compared = RiskText.Compared(summary),
                RateScale = Sentences.RateScale(summary),
                Times = summary.TypicalEffects[0].Effects.Select(effect => effect.Time),
                TimeWords = summary.TypicalEffects[0].Effects.Select(effect => TimeText.Short(summary, effect.Time)),
                Population = summary.Population is null ? null : PopulationCurves(summary),
                Targeting = summary.Targeting is { } targeting ? Targeting(summary, targeting) : null,
                Tables = NumberTables.Of(summary, new(summary, cohort)),
                Average = summary.AverageEffects.Select(point => new
                {
                    point.Time,
                    Estimate = point.SurvivalRatio ?? point.CumulativeHazardDifference,
                }),
                Modifiers = summary.Ranking.Select(rank =>
                    Control(model, summary.Covariates.Index().First(pair => pair.Item.Name == rank.Modifier).Index)
                ),
                OtherCovariates = OtherCovariates(model),
                AtRisk = new
                {
                    overlap.Times,
                    Arms = new[] { overlap.ControlAtRisk, overlap.TreatedAtRisk }.Select(counts =>
                        counts.Select(SmallCounts.Shown)
                    ),
                },
                Propensities = new[] { overlap.ControlPropensities, overlap.TreatedPropensities }.Select(Shares),
                Survival = cohort is null ? null : Survival(cohort, summary.IsCauseSpecific),
                Model = PageModel.Of(model.Fitted),
            },
            Json
        );
    }

    private static object PopulationCurves(ModelSummary summary)
    {
        var effects = summary.PopulationEffects;
        var headline = PopulationText.Headline(summary);
        string Words(Estimate risk) => $"{PopulationText.Points(risk.Value, PopulationText.Decimals(headline))}%";
        return new
        {
            Times = effects.Select(effect => effect.Time),
            Headline = effects.TakeWhile(effect => effect.Time != headline.Time).Count(),
            HeadlineWords = new[] { Words(headline.RiskControl), Words(headline.RiskTreated) },
            Risks = new[]
            {
                effects.Select(effect => effect.RiskControlBand),
                effects.Select(effect => effect.RiskTreatedBand),
            },
            Difference = effects.Select(effect => effect.RiskDifferenceBand),
        };
    }

    /// <summary>Without the fifths' counts, which may be small.</summary>
    private static object Targeting(ModelSummary summary, TargetingSummary targeting) =>
        new
        {
            Fifths = targeting.Fifths.Select(fifth => new
            {
                fifth.Label,
                Predicted = fifth.PredictedRiskDifference,
                Observed = fifth.RiskDifference,
            }),
            targeting.Curve,
            Area = PopulationText.PointsInterval(
                targeting.Area,
                PopulationText.Decimals(PopulationText.Headline(summary))
            ),
            targeting.PValue,
        };

    /// <summary>The curves are control and treated, and then the two again with overlap weights.</summary>
    private static object Survival(CohortDescription cohort, bool causeSpecific) =>
        new
        {
            Times = cohort.Observed[0].Points().Select(point => point.Time),
            Curves = cohort.Observed.Concat(cohort.Weighted).Select(table => Curve(table, causeSpecific)),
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

    /// <summary>The covariates that the effect does not vary with, if there are risks, which need them.</summary>
    private static IEnumerable<object> OtherCovariates(EffectModel model) =>
        model
            .Summary.Covariates.Index()
            .Where(pair => model.Fitted.Hazards is not null && !pair.Item.IsModifier)
            .Select(pair => Control(model, pair.Index));

    /// <summary>What a covariate's menu or slider needs. A slider's numbers are round.</summary>
    private static object Control(EffectModel model, int index)
    {
        var covariate = model.Summary.Covariates[index];
        if (covariate.IsCategorical)
        {
            return new
            {
                Index = index,
                covariate.Name,
                covariate.Levels,
                Order = LevelOrder.Natural(covariate.Levels),
                Typical = TypicalSubjects.Value(covariate),
                Mean = TypicalSubjects.Value(covariate),
            };
        }

        var (low, high) = SliderSpan(
            covariate,
            model.Support.Modifiers.FirstOrDefault(bins => bins.Covariate == index)
        );
        double step = Math.Pow(10, Math.Floor(Math.Log10((high - low) / 8)));
        double Snap(double value, Func<double, double> round) => Wording.Round(round(value / step) * step, 12);
        return new
        {
            Index = index,
            covariate.Name,
            covariate.Levels,
            Typical = Snap(TypicalSubjects.Value(covariate), Math.Round),
            covariate.Mean,
            IsDate = covariate.Kind == ValueKind.Date,
            Low = Snap(low, Math.Ceiling),
            High = Snap(high, Math.Floor),
            Step = Wording.Round(step / 10, 1),
        };
    }

    /// <summary>The middle of the cohort and a little more, and not any one subject's extreme.</summary>
    private static (double Low, double High) SliderSpan(Covariate covariate, SupportMap.Bins? bins)
    {
        double least = bins?.Low ?? covariate.Minimum;
        double greatest = bins?.High ?? covariate.Maximum;
        (double First, double Last, double Reach) middle = bins switch
        {
            null => (covariate.Quartiles[0], covariate.Quartiles[2], QuartileReach),
            { Edges: [var first, _, .., var last] } => (first, last, EdgeReach),
            _ => (least, greatest, 0),
        };
        double reach = middle.Reach * (middle.Last - middle.First);
        return reach > 0
            ? (Math.Max(least, middle.First - reach), Math.Min(greatest, middle.Last + reach))
            : (least, greatest);
    }
}
