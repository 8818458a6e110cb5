using MrlFast.Learners.Additive;

namespace MrlFast.Learners.Interactions;

/// <summary>
/// The bias that both regressions' errors may leave in a constant log hazard ratio, in the standard errors that the
/// whole cohort gives it. Per subject, the bias of its score is the mean of (π − π̂)(Λ − Λ̂), and the variance that of
/// π (1 − π) Λ, for the expected events Λ.
/// </summary>
/// <param name="Value">Positive if the treated are at the higher risk.</param>
/// <param name="Error">Its own standard error.</param>
internal sealed record RemainingBias(double Value, double Error)
{
    /// <summary>The most subjects in a cell of neighbours.</summary>
    private const int CellSize = 64;

    /// <summary>The strongest covariates, which cut the cells.</summary>
    private const int CuttingCovariates = 8;

    /// <summary>
    /// A rule with more blur than this is taken to describe a gradual change, and not a blurred cut-off.
    /// </summary>
    private const double GradualBlur = 0.03;

    /// <summary>
    /// Broad errors show as agreement between one subject's residual of treatment and their neighbours' of the event: a
    /// second-order U-statistic (Robins and others, 2008). Errors along a rule's boundary are too thin for that. If the
    /// true rule is sharp they add γ γ′ π (1 − π) Λ f (1 − f), for the fitted rule f and its two coefficients.
    /// </summary>
    public static RemainingBias Of(BothRegressions fits, MainEffect[] effects, long cohortSubjects)
    {
        var rows = fits.Rows;
        var residuals = Array.ConvertAll(fits.Targets(), target => target.Residuals());
        double[] weights = fits.Hazard.Likelihood.CrudeTarget().Weights;
        double[] shares = fits.Treatment.Likelihood.CrudeTarget().Weights;
        double[] information =
        [
            .. shares.Select((share, i) => residuals[0].Curvatures[i] / share * residuals[1].Curvatures[i]),
        ];

        // Each subject stands at their first row.
        var subjects = new List<Neighbour>();
        for (int first = 0, end; first < rows.Count; first = end)
        {
            end = rows.EndOfSubject(first);
            double treatment = residuals[0].Gradients[first..end].Sum() / shares[first..end].Sum();
            subjects.Add(
                new(first, weights[first], weights[first] * treatment, residuals[1].Gradients[first..end].Sum())
            );
        }

        int[] cutting = [.. effects.Take(CuttingCovariates).Select(effect => effect.Margin.Variable)];
        var cells = Cells([.. subjects], rows, cutting, turn: 0, unsplit: 0)
            .Where(cell => cell.Length > 1)
            .Select(Agreement)
            .ToList();
        double bias = cells.Sum(cell => cell.Sum);
        foreach (var rule in fits.Interactions.OfType<Rule>())
        {
            double blur = RuleSearch.Blur(rule, rows, information);
            double[] strengths = fits.StrengthsOf(rule);
            bias += blur < GradualBlur ? strengths[0] * strengths[1] * blur * information.Sum() : 0;
        }

        double scale = Math.Sqrt(cohortSubjects / (subjects.Sum(subject => subject.Weight) * information.Sum()));
        return new(scale * bias, scale * Math.Sqrt(cells.Sum(cell => cell.Variance)));
    }

    /// <summary>
    /// Σ ω a b over a cell, from the pairs of different subjects, and its variance if they do not agree.
    /// </summary>
    private static (double Sum, double Variance) Agreement(Neighbour[] cell)
    {
        // Summed over earlier subjects, since a total less each one's own part would cancel under a dominant weight.
        double Pairs(Func<Neighbour, double> a, Func<Neighbour, double> b)
        {
            var (sum, earlierA, earlierB) = (0.0, 0.0, 0.0);
            foreach (var one in cell)
            {
                sum += a(one) * earlierB + b(one) * earlierA;
                earlierA += a(one);
                earlierB += b(one);
            }

            return sum;
        }

        double scale = cell.Sum(one => one.Weight) / Pairs(one => one.Weight, one => one.Weight);
        double variance = Pairs(one => one.Treatment * one.Treatment, one => one.Event * one.Event);
        return (scale * Pairs(one => one.Treatment, one => one.Event), scale * scale * variance);
    }

    /// <summary>
    /// Cuts at the mean of each covariate in turn, until the cells are small or no covariate parts them.
    /// </summary>
    private static IEnumerable<Neighbour[]> Cells(
        Neighbour[] cell,
        Subjects rows,
        int[] covariates,
        int turn,
        int unsplit
    )
    {
        if (cell.Length <= CellSize || unsplit == covariates.Length)
        {
            return [cell];
        }

        int row = SubjectBlock.FirstCovariate + covariates[turn % covariates.Length];
        var values = rows.Values;
        double mean = cell.Average(one => values[row, one.Row]);
        var low = Array.FindAll(cell, one => values[row, one.Row] <= mean);
        var high = Array.FindAll(cell, one => values[row, one.Row] > mean);
        return low.Length == 0 || high.Length == 0
            ? Cells(cell, rows, covariates, turn + 1, unsplit + 1)
            : [.. Cells(low, rows, covariates, turn + 1, 0), .. Cells(high, rows, covariates, turn + 1, 0)];
    }

    /// <summary>A subject's first row and weight ω, and ω times their residuals of treatment and event.</summary>
    private readonly record struct Neighbour(int Row, double Weight, double Treatment, double Event);
}
