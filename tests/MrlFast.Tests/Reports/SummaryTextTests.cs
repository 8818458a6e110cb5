using System.Net;
using System.Text.RegularExpressions;
using MrlFast.IO;
using MrlFast.Reports;
using MrlFast.Text;

namespace MrlFast.Tests.Reports;

public sealed class SummaryTextTests
{
    private static readonly Lazy<EffectModel> Model = new(() =>
        MartingaleRLearner.Fit(new RegistryCohort().Simulate(600, 1), new() { Covariates = ["age", "flag"] })
    );

    [Fact]
    public void The_summary_and_the_report_give_the_risks_and_the_tests_on_both_scales()
    {
        var typical = Model.Value.Summary.TypicalEffects[0].Effects[^1];
        var other = Model.Value.Summary.TypicalEffects[1].Effects[0];
        string[] expected =
        [
            "a change in the hazard difference over time",
            "a change in the hazard ratio over time",
            "differences in the hazard ratio between patients",
            "multiplies a baseline hazard that differs between patients and over time",
            "The data favour",
            Wording.Interval(typical.HazardRatio!.Value),
            Wording.Interval(typical.RiskControl!.Value, 100),
            Wording.Interval(typical.RiskTreated!.Value, 100),
            Wording.Interval(typical.RiskDifference!.Value, 100),
            Wording.Interval(typical.RmstDifference!.Value),
            Wording.Interval(other.RiskDifference!.Value, 100),
        ];
        Check.Mentions(Words(Model.Value.Summary), expected);
        Check.Mentions(WebUtility.HtmlDecode(Regex.Replace(Report.ToHtml(Model.Value), "</?span[^>]*>", "")), expected);
    }

    [Theory]
    [InlineData(EffectScale.Auto, 0.914, "favour the ratio: the estimates give the ratio 91% of the weight")]
    [InlineData(EffectScale.Auto, 0.5, "favour neither clearly")]
    [InlineData(EffectScale.Auto, 0.2, "favour the difference")]
    [InlineData(EffectScale.Ratio, 1, "modelled as a hazard ratio")]
    [InlineData(EffectScale.Difference, 0, "modelled as a hazard difference")]
    public void The_scale_is_named(EffectScale used, double weight, string expected)
    {
        var scale = new ScaleSummary { Used = used, RatioWeight = weight };
        Check.Mentions(Words(Model.Value.Summary with { Scale = scale }), expected);
    }

    [Fact]
    public void The_risks_are_explained_for_each_design()
    {
        var summary = Model.Value.Summary;
        var doses = summary.Scale! with { Doses = [2.5, 10] };
        Covariate[] oneModifier = [summary.Covariates[0], summary.Covariates[1] with { IsModifier = false }];
        Check.Mentions(Words(summary with { IsCauseSpecific = true }), "cumulative incidence");
        Check.Mentions(Words(summary with { Start = 0.25 }), "no event before time 0.25");
        Check.Mentions(Words(summary with { Scale = doses }), "the risk at dose 10 minus that at dose 2.5");
        Check.Mentions(Words(summary with { Covariates = oneModifier }), "not modifiers too: flag 0.");
    }

    [Theory]
    [InlineData("format-1.mrl")]
    [InlineData("format-1-ridge.mrl")]
    public void A_model_without_risks_says_nothing_of_them(string name)
    {
        string words = Words(ModelFile.Load(Files.Fixture($"models/{name}")).Summary);
        Assert.DoesNotMatch("hazard ratio|risk difference|time gained|modelled as", words);
    }

    /// <summary>The summary on one line.</summary>
    private static string Words(ModelSummary summary) => Regex.Replace(SummaryText.Of(summary), @"\s+", " ");
}
