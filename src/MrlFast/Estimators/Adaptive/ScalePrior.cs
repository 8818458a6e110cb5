using MrlFast.Numerics;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// One chain's belief about the terms' scales, on a grid of logarithms. A term's scale is near its kind's level plus
/// its variables' relevances, with heavy tails: terms borrow strength, and one strong term can still stand out.
/// </summary>
internal sealed class ScalePrior
{
    public const int Steps = 28;

    /// <summary>The grid's spacing, and the step at which a scale equals the cohort's event rate.</summary>
    private const double Spacing = 0.5;

    private const int UnitStep = 20,
        RelevanceReach = 4;

    /// <summary>Per kind: the log of its likeliest level, relative to the event rate.</summary>
    private static readonly double[] Levels = [0, -2.6, -4.25, -6.25, -7.5];

    /// <summary>On the log scale: the doubt about a level, about a relevance, and about a term given both.</summary>
    private const double LevelSpread = 1.5,
        RelevanceSpread = 0.5,
        TermSpread = 0.55;

    /// <summary>[centre][step]: Student's law with three degrees of freedom, normalised over the grid.</summary>
    private static readonly double[][] LogDensities =
    [
        .. Enumerable
            .Range(0, Steps)
            .Select(centre =>
            {
                double[] logs =
                [
                    .. Enumerable
                        .Range(0, Steps)
                        .Select(step => -2 * Math.Log(1 + Math.Pow((step - centre) * Spacing / TermSpread, 2) / 3)),
                ];
                double total = Math.Log(logs.Sum(Math.Exp));
                return Array.ConvertAll(logs, log => log - total);
            }),
    ];

    private readonly AdaptiveTerm[] terms;
    private readonly int[] centres;
    private readonly (int[] Terms, int Lowest, int Highest, double Mean, double Spread)[] parameters;
    private readonly int[] values;

    public ScalePrior(AdaptiveTerm[] terms)
    {
        this.terms = terms;
        int[] Having(Func<AdaptiveTerm, bool> test) =>
            [.. Enumerable.Range(0, terms.Length).Where(t => test(terms[t]))];
        parameters =
        [
            .. Enum.GetValues<TermKind>()
                .Skip(1)
                .Select(kind =>
                    (
                        Having(term => term.Kind == kind),
                        0,
                        Steps - 1,
                        UnitStep + Levels[(int)kind] / Spacing,
                        LevelSpread / Spacing
                    )
                ),
            .. terms
                .SelectMany(term => term.Margins)
                .Distinct()
                .Select(m =>
                    (
                        Having(term => term.Margins.Contains(m)),
                        -RelevanceReach,
                        RelevanceReach,
                        0.0,
                        RelevanceSpread / Spacing
                    )
                ),
        ];
        values = Array.ConvertAll(parameters, parameter => (int)Math.Round(parameter.Mean));
        centres =
        [
            .. Enumerable
                .Range(0, terms.Length)
                .Select(t =>
                    parameters.Select((parameter, p) => parameter.Terms.Contains(t) ? values[p] : 0).Sum()
                    - terms[t].Setback
                ),
        ];
    }

    /// <summary>A step's scale, relative to the event rate.</summary>
    public static double Scale(int step) => Math.Exp((step - UnitStep) * Spacing);

    /// <summary>
    /// Where a chain starts: high, since needless terms fade faster than needed ones grow. The constant stays at the
    /// top of the grid, which leaves it free.
    /// </summary>
    public int[] Start() => [.. terms.Select((term, t) => term.Kind == TermKind.Constant ? Steps - 1 : UnitStep - 4)];

    public double[] LogDensity(int term) => LogDensities[Math.Clamp(centres[term], 0, Steps - 1)];

    /// <summary>Draws each level and relevance, given the terms' steps.</summary>
    public void Update(int[] steps, Draws draws)
    {
        Span<double> logs = stackalloc double[Steps];
        for (int p = 0; p < parameters.Length; p++)
        {
            var (members, lowest, highest, mean, spread) = parameters[p];
            for (int value = lowest; value <= highest; value++)
            {
                double log = -(value - mean) * (value - mean) / (2 * spread * spread);
                foreach (int t in members)
                {
                    log += LogDensities[Math.Clamp(centres[t] + value - values[p], 0, Steps - 1)][steps[t]];
                }

                logs[value - lowest] = log;
            }

            int change = lowest + draws.Choose(logs[..(highest + 1 - lowest)]) - values[p];
            values[p] += change;
            foreach (int t in members)
            {
                centres[t] += change;
            }
        }
    }
}
