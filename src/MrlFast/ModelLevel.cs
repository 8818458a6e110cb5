using MrlFast.Effects;
using MrlFast.Findings;
using MrlFast.Populations;
using MrlFast.Text;

namespace MrlFast;

/// <summary>Gives a model's summary its pointwise intervals, at the fit's level or later at another.</summary>
internal static class ModelLevel
{
    /// <summary>Adds the population's intervals, and the typical subjects' effects at these times.</summary>
    public static FittedEffect WithIntervals(FittedEffect fitted, PopulationErrors? errors, double[] times)
    {
        var summary = fitted.Summary;
        summary = errors is null ? summary : new PopulationIntervals(new(summary.Level)).Complete(summary, errors);
        var typical = Array.ConvertAll(TypicalSubjects.Of(fitted, times), Labelled);
        return fitted with { Summary = summary with { TypicalEffects = typical } };
    }

    /// <inheritdoc cref="EffectModel.WithLevel"/>
    public static EffectModel Moved(EffectModel model, double level)
    {
        var summary = model.Summary;
        if (level == summary.Level)
        {
            return model;
        }

        Limits.Check(new() { Level = level });
        string refit = $"which another level needs. Fit again with --level {CellText.Format(level)}.";
        Limits.Require(
            summary.Clusters is null || summary.DegreesOfFreedom is not null,
            $"An older version saved this model without its clusters' degrees of freedom, {refit}"
        );
        if (summary.Population is not null && model.Errors is null)
        {
            string notice =
                "The population's findings are left out: an older version saved this model without their standard "
                + $"errors, {refit}";
            summary = summary with
            {
                Population = null,
                PopulationEffects = [],
                Subgroups = [],
                Targeting = null,
                Notices = [.. summary.Notices, notice],
            };
        }

        double[] times = [.. summary.TypicalEffects[0].Effects.Select(effect => effect.Time)];
        var fitted = WithIntervals(model.Fitted with { Summary = summary with { Level = level } }, model.Errors, times);
        return new(fitted, model.Coding) { Errors = model.Errors };
    }

    private static TypicalEffect Labelled(TypicalSubject subject) =>
        new()
        {
            Modifier = subject.Modifier?.Name,
            Value = subject.Modifier is null ? null : Wording.CovariateValue(subject.Modifier, subject.Value),
            Effects = subject.Effects,
        };
}
