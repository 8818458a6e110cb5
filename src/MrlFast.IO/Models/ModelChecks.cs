using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using MrlFast.Basis;
using MrlFast.Cohorts.Values;
using MrlFast.Effects;
using MrlFast.Learners.Additive;
using MrlFast.Numerics;
using static System.FormattableString;

namespace MrlFast.IO.Models;

/// <summary>
/// Checks that a document's sizes and indices agree, before anything is built from them. A checksum cannot show that,
/// since whatever writes a file can compute it. Every model that any version wrote must pass.
/// </summary>
/// <remarks>
/// The serialiser refuses a property that is null. It lets through a null within a list, and it leaves null any
/// property of the summary whose key is absent.
/// </remarks>
internal static class ModelChecks
{
    private const int Quartiles = 3;

    /// <summary>A <see cref="BasisColumn"/> has room for these, and for one factor in time.</summary>
    private const int MostCovariateFactors = 3;

    /// <summary>A cell of an <see cref="AdditiveFunction"/> has an origin, a scale and a cubic.</summary>
    private const int NumbersPerCell = 2 + BSplines.Order;

    /// <summary>The bounds of as many intervals as a mask of the <see cref="SupportMap"/> has bits.</summary>
    private const int MostSupportTimes = 64 + 1;

    /// <summary>
    /// A ratio has a few more modes in time than the difference, whose main effects may fill the limit.
    /// </summary>
    private const int MostHazardCoefficients = Limits.Coefficients + Limits.Df;

    /// <summary>Several times what a fit places. Each patient's hazards are held at all of them.</summary>
    private const int MostHazardTimes = 1000;

    /// <exception cref="InvalidDataException">Its message is a clause that says what disagrees.</exception>
    public static void Check(ModelDocument document)
    {
        var summary = document.Summary;
        var covariates = summary.Covariates;
        CheckCovariates(covariates);
        CheckDescription(summary);
        CheckArms(summary);
        CheckFindings(summary);
        CheckOverlap(summary.Overlap);
        CheckPopulation(summary);
        LevelChecks.Check(summary, document.PopulationErrors);
        CheckSurface(document.Difference, covariates, Limits.Coefficients);
        CheckHazards(document.Hazards, summary);
        CheckSupport(document.Support, covariates);
        double supportStart = document.Support.Start ?? summary.Start;
        Require(supportStart == summary.Start, "the support's start is not the summary's");
        RequireWhole(document.Coding.Competing, "the list of competing events");
        RequireWhole(document.Coding.Censored ?? [], "the list of codes for censoring");
        CheckReading(document.Coding.Reading ?? ValueReading.Plain, covariates);
    }

    private static void CheckReading(ValueReading reading, IReadOnlyList<Covariate> covariates)
    {
        RequireWhole(reading.Rules, "the list of rules for columns");
        Require(reading.DaysInUnit is null or > 0, "the unit of time is not positive");
        foreach (var rule in reading.Rules)
        {
            string name = $"column {CellText.Quote(rule.Column)}";
            RequireWhole(rule.MissingCodes, $"the list of missing codes of {name}");
            Require(rule.DaysInUnit > 0, $"the unit of {name} is not positive");
        }

        foreach (var (c, covariate) in covariates.Index().Where(pair => pair.Item.Fill is not null))
        {
            Require(
                !covariate.IsCategorical
                    && covariates.ElementAtOrDefault(c + 1) is { Levels.Count: 2 } next
                    && next.MissingOf == covariate.Name,
                $"covariate {CellText.Quote(covariate.Name)} is filled, and has no indicator"
            );
        }
    }

    private static void CheckCovariates(IReadOnlyList<Covariate> covariates)
    {
        RequireWhole(covariates, "the list of covariates");
        RequireWithin(covariates.Count, 0, Limits.Covariates, "the number of covariates");
        var names = new HashSet<string>();
        foreach (var covariate in covariates)
        {
            Require(covariate.Name is not null, "a covariate has no name");
            string name = $"covariate {CellText.Quote(covariate.Name)}";
            Require(names.Add(covariate.Name), $"{name} is listed twice");
            RequireWhole(covariate.Levels, $"the list of levels of {name}");
            RequireWithin(covariate.Levels.Count, 0, Limits.Levels, $"the number of levels of {name}");
            RequireCount(covariate.Shares, covariate.Levels.Count, $"the shares of {name}");
            RequireCount(covariate.Quartiles, covariate.IsCategorical ? 0 : Quartiles, $"the quartiles of {name}");
        }
    }

    private static void CheckDescription(ModelSummary summary)
    {
        RequireWhole([summary.Time, summary.Event, summary.Treatment], "the summary's naming of columns");
        RequireWhole(
            [summary.Version, summary.Command, summary.Nuisance, summary.Backend, summary.Solver],
            "the summary's record of the fit"
        );
        RequireWhole(summary.Notices, "the list of notices");
        RequireWhole(summary.Warnings, "the list of warnings");

        Require(summary.Choice is not null, "the choice of model is missing");
        RequireWhole(summary.Choice.Candidates, "the list of candidates");
        RequireWhole(summary.Choice.Terms, "the list of terms");
        Require(summary.Choice.Terms.All(term => term.Kind is not null), "a term has no kind");
    }

    private static void CheckArms(ModelSummary summary)
    {
        RequireWhole(summary.Arms, "the list of arms");
        RequireCount(summary.Arms, summary.IsDose ? 1 : 2, "the arms");
        Require(summary.Arms.All(arm => arm.Label is not null), "an arm has no label");
        Require(summary.Arms.Sum(arm => arm.PersonTime) >= 0, "the arms' follow-up is negative");
        RequireWithin(summary.Events, 1, summary.Subjects, "the number of events");
        RequireWithin(summary.Rows ?? summary.Subjects, summary.Subjects, long.MaxValue, "the number of rows");
        RequireWithin(summary.Clusters ?? 1, 1, summary.Subjects, "the number of clusters");
    }

    private static void CheckFindings(ModelSummary summary)
    {
        Require(summary.Tests is not null, "the tests are missing");
        RequireWhole(summary.AverageEffects, "the list of average effects");

        RequireWhole(summary.Ranking, "the ranking");
        foreach (var rank in summary.Ranking)
        {
            bool isModifier = summary.Covariates.Any(other => other.IsModifier && other.Name == rank.Modifier);
            Require(isModifier, $"the ranking has {CellText.Quote(rank.Modifier ?? "")}, which is no modifier");
        }

        RequireWhole(summary.TypicalEffects, "the list of typical effects");
        Require(summary.TypicalEffects is [{ Effects.Count: > 0 }, ..], "the typical subject has no effects");
        foreach (var subject in summary.TypicalEffects)
        {
            RequireCount(subject.Effects, summary.TypicalEffects[0].Effects.Count, "the effects of a typical subject");
        }
    }

    private static void CheckPopulation(ModelSummary summary)
    {
        RequireWhole(summary.PopulationEffects, "the list of the population's effects");
        RequireWhole(summary.Subgroups, "the list of subgroups");
        if (summary.Population is not { } population)
        {
            bool isEmpty = summary is { PopulationEffects: [], Subgroups: [], Targeting: null };
            Require(isEmpty, "there are findings for a population, but no population");
            return;
        }

        Require(!summary.IsDose, "a dose has a population");
        Require(
            population.Times?.Contains(population.Time) == true,
            "the headline's time is not among the population's"
        );
        var listed = summary.PopulationEffects.Select(effect => effect.Time);
        Require(!population.Times.Except(listed).Any(), "one of the population's times has no effect");
        RequireWhole(population.Exclusions, "the list of exclusions");
        RequireWhole(
            [.. population.Exclusions.SelectMany(gone => new[] { gone.Covariate, gone.Values })],
            "an exclusion"
        );
        Require(summary.Subgroups.All(subgroup => subgroup.Label is not null), "a subgroup has no label");
        if (summary.Targeting is { } targeting)
        {
            RequireWhole(targeting.Fifths, "the list of fifths");
            RequireWhole(targeting.Curve, "the targeting curve");
            Require(targeting.Fifths.All(fifth => fifth.Label is not null), "a fifth has no label");
        }
    }

    private static void CheckOverlap(OverlapSummary overlap)
    {
        Require(overlap is { Times.Count: > 0 }, "the overlap has no times");
        RequireCount(overlap.ControlAtRisk, overlap.Times.Count, "the counts of controls at risk");
        RequireCount(overlap.TreatedAtRisk, overlap.Times.Count, "the counts of treated subjects at risk");

        Require(overlap.ControlPropensities is not null, "the bins of the controls' propensities are missing");
        RequireCount(overlap.TreatedPropensities, overlap.ControlPropensities.Count, "the bins of propensities");
        foreach (long count in overlap.ControlPropensities.Concat(overlap.TreatedPropensities))
        {
            RequireWithin(count, 0, int.MaxValue, "the count in a bin of propensities");
        }
    }

    private static void CheckHazards(StoredHazards? hazards, ModelSummary summary)
    {
        Require(hazards is null == summary.Scale is null, "only one of the hazards and their scale is there");
        if (hazards is null)
        {
            return;
        }

        // The hazards may use any covariate, as if it were a modifier.
        Covariate[] covariates = [.. summary.Covariates.Select(covariate => covariate with { IsModifier = true })];
        StoredLogHazards?[] kinds = [hazards.Event, hazards.Competing];
        foreach (var kind in kinds.OfType<StoredLogHazards>())
        {
            CheckSurface(kind.Control, covariates, MostHazardCoefficients);
            CheckSurface(kind.Ratio, covariates, MostHazardCoefficients);
        }

        var recipe = hazards.Recipe;
        CheckPredictor(recipe.Propensity, covariates, "the hazards' propensity");
        RequireWithin(recipe.Times.Length, 1, MostHazardTimes, "the number of the hazards' times");
        RequireAscending(recipe.Times, "the hazards' times");
        Require(recipe.Times.Contains(summary.Start), "the hazards' times lack the start");
        Require(recipe.RatioWeight is >= 0 and <= 1, "the ratio's weight is not from 0 to 1");
        Require(recipe.DifferenceNoise >= 0, "the difference's noise is negative");
        Require(recipe.DoseRange > 0, "the range of doses is empty");
        Require(
            recipe.Compared is { Control: >= 0 and <= 1, Treated: >= 0 and <= 1 }
                && recipe.Compared.Control != recipe.Compared.Treated,
            "the compared treatments are not two within the range"
        );
        Require(
            !recipe.GivesDifferences || summary.Covariates.All(covariate => covariate.IsModifier),
            "the differences come from the hazards, but not every covariate is a modifier"
        );
        RequireCount(summary.Scale!.Doses ?? [], summary.IsDose ? 2 : 0, "the compared doses");
    }

    private static void CheckSurface(StoredSurface surface, IReadOnlyList<Covariate> covariates, int mostColumns)
    {
        CheckScores(surface.Scores, covariates);
        CheckMargins(surface.Margins, surface.Scores.Length, covariates);
        CheckColumns(surface.Columns, surface.Margins, mostColumns);
        CheckEstimate(surface);
    }

    private static void CheckScores(Score[] scores, IReadOnlyList<Covariate> covariates)
    {
        RequireWhole(scores, "the list of scores");
        RequireWithin(scores.Length, 0, Limits.Modifiers, "the number of scores");
        for (int s = 0; s < scores.Length; s++)
        {
            CheckPredictor(scores[s].Predictor, covariates, $"score {s}");
        }
    }

    private static void CheckPredictor(AdditivePredictor predictor, IReadOnlyList<Covariate> covariates, string owner)
    {
        RequireWhole(predictor.Functions, $"the list of functions of {owner}");
        foreach (var (index, function) in predictor.Functions.Index())
        {
            string name = $"function {index} of {owner}";
            int levels = Modifier(covariates, function.Covariate, name).Levels.Count;
            CheckKnots(function.Knots, levels, name);
            long numbers = levels > 0 ? levels : NumbersPerCell * (function.Knots.Length + 1L);
            RequireCount(function.Table, numbers, $"the numbers in the table of {name}");
        }
    }

    private static void CheckMargins(StoredMargin[] margins, int scores, IReadOnlyList<Covariate> covariates)
    {
        RequireWhole(margins, "the list of margins");
        foreach (var (index, margin) in margins.Index())
        {
            string name = $"margin {index}";
            RequireWithin(margin.Variable, Margin.Time - scores, covariates.Count - 1, $"the variable of {name}");
            int levels = margin.Variable > Margin.Time ? Modifier(covariates, margin.Variable, name).Levels.Count : 0;
            CheckKnots(margin.Knots, levels, name);
            RequireWithin(margin.Size, 0, levels > 0 ? levels : Limits.Df, $"the size of {name}");

            // A row for each level, or for each cubic B-spline.
            long rows = levels > 0 ? levels : margin.Knots.Length + 2;
            RequireCount(margin.Transform, rows * margin.Size, $"the numbers in the transform of {name}");
        }

        // A variable has at most one margin for each df. This bounds the covariance that each patient's curve holds.
        foreach (var (variable, count) in margins.CountBy(margin => margin.Variable))
        {
            RequireWithin(count, 1, Limits.Df, Invariant($"the number of margins of variable {variable}"));
        }
    }

    private static void CheckKnots(double[] knots, int levels, string owner)
    {
        if (levels > 0)
        {
            Require(knots.Length == 0, $"{owner} has knots, but its variable has levels");
            return;
        }

        Require(knots.Length >= 2, $"{owner} has fewer than two knots");
        RequireAscending(knots, $"the knots of {owner}");
    }

    private static void CheckColumns(int[][] columns, StoredMargin[] margins, int mostColumns)
    {
        RequireWhole(columns, "the list of columns");
        RequireWithin(columns.Length, 1, mostColumns, "the number of columns");
        foreach (var (index, column) in columns.Index())
        {
            string name = $"column {index}";
            Require(column.Length % 2 == 0, $"{name} has a margin without a function");
            int timeFactors = 0;
            for (int k = 0; k < column.Length; k += 2)
            {
                RequireWithin(column[k], 0, margins.Length - 1, $"a margin of {name}");
                var margin = margins[column[k]];
                RequireWithin(column[k + 1], 0, margin.Size - 1, $"a function of {name}");
                timeFactors += margin.Variable == Margin.Time ? 1 : 0;
            }

            int covariateFactors = column.Length / 2 - timeFactors;
            Require(timeFactors <= 1 && covariateFactors <= MostCovariateFactors, $"{name} has too many factors");
        }
    }

    private static void CheckEstimate(StoredSurface surface)
    {
        long size = surface.Columns.Length;
        RequireCount(surface.Coefficients, size, "the coefficients");
        RequireCount(surface.Covariance, sizeof(double) * size * (size + 1) / 2, "the bytes of the covariance");
        foreach (double value in MemoryMarshal.Cast<byte, double>(surface.Covariance.AsSpan()))
        {
            Require(double.IsFinite(value), "the covariance is not finite");
        }
    }

    private static void CheckSupport(SupportMap support, IReadOnlyList<Covariate> covariates)
    {
        RequireWithin(support.Times.Length, 1, MostSupportTimes, "the number of the support's times");
        RequireAscending(support.Times, "the support's times");
        if (support.Score is not null)
        {
            CheckPredictor(support.Score, covariates, "the support's score");
        }

        RequireWhole(support.Modifiers, "the list of the support's axes");
        foreach (var (index, bins) in support.Modifiers.Index())
        {
            string name = $"axis {index} of the support";
            if (bins.Covariate == SupportMap.ScoreBins)
            {
                Require(support.Score is not null, $"{name} has no score");
            }
            else
            {
                Modifier(covariates, bins.Covariate, name);
            }

            CheckBins(bins, name);
        }

        foreach (var (index, covariate) in covariates.Index())
        {
            bool hasAxis = support.Modifiers.Any(bins => bins.Covariate == index);
            Require(hasAxis || !covariate.IsModifier, $"the support has no axis for {CellText.Quote(covariate.Name)}");
        }
    }

    private static void CheckBins(SupportMap.Bins bins, string name)
    {
        RequireCount(bins.Intervals, bins.Edges.Length + 1, $"the bins of {name}");
        RequireAscending(bins.Edges, $"the edges of {name}");
        Require(bins.Low < bins.High, $"the range of {name} is empty");

        // An edge or two can lie outside the range, where nearly all subjects have one value that is far from the rest.
        bool meetsRange = bins.Edges.Length <= 2 || (bins.Low < bins.Edges[^1] && bins.Edges[0] < bins.High);
        Require(meetsRange, $"the edges of {name} lie outside its range");
    }

    /// <summary>The covariate at an index. It must be a modifier, since a prediction reads no other.</summary>
    private static Covariate Modifier(IReadOnlyList<Covariate> covariates, int index, string owner)
    {
        RequireWithin(index, 0, covariates.Count - 1, $"the covariate of {owner}");
        var covariate = covariates[index];
        Require(covariate.IsModifier, $"{owner} uses {CellText.Quote(covariate.Name)}, which is no modifier");
        return covariate;
    }

    public static void RequireWhole<T>(IReadOnlyList<T>? items, string name)
        where T : class =>
        Require(items is not null && items.All(item => item is not null), $"{name} is missing or has a gap");

    public static void RequireCount<T>(IReadOnlyList<T>? items, long expected, string name)
    {
        Require(items is not null, $"{name} are missing");
        Require(items.Count == expected, $"{name} number {items.Count}, and should number {expected}");
    }

    private static void RequireWithin(long value, long low, long high, string name)
    {
        if (value < low || value > high)
        {
            throw new InvalidDataException(Invariant($"{name} is {value}, and should be from {low} to {high}"));
        }
    }

    private static void RequireAscending(double[] values, string name)
    {
        for (int k = 1; k < values.Length; k++)
        {
            if (values[k - 1] >= values[k])
            {
                throw new InvalidDataException($"{name} do not ascend");
            }
        }
    }

    public static void Require([DoesNotReturnIf(false)] bool condition, string fault)
    {
        if (!condition)
        {
            throw new InvalidDataException(fault);
        }
    }
}

/// <summary>Refuses a number such as 1e999, which the serialiser would read as infinity and could not write.</summary>
internal sealed class FiniteDouble : JsonConverter<double>
{
    public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        double value = reader.GetDouble();
        return double.IsFinite(value) ? value : throw new InvalidDataException("a number is not finite");
    }

    public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options) =>
        writer.WriteNumberValue(value);
}
