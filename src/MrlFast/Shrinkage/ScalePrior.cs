using MrlFast.Numerics;
using static MrlFast.Shrinkage.ShrinkageConstants;

namespace MrlFast.Shrinkage;

/// <summary>
/// One chain's belief about the terms' scales, in steps on a grid of logarithms. A term's centre is its kind's level,
/// plus its variables' relevances, less its offset. Levels and relevances are normal, and a term's step follows
/// Student's law about its centre: terms borrow strength, and one strong term can still stand out.
/// </summary>
internal sealed class ScalePrior
{
    private const int TopStep = Prior.Steps - 1;

    /// <summary>Per centre, the log probability of each step.</summary>
    private static readonly double[][] LogDensities = [.. Enumerable.Range(0, Prior.Steps).Select(StudentAbout)];

    private readonly AdaptiveTerm[] terms;
    private readonly int[] centres;
    private readonly List<Offset> offsets = [];

    public ScalePrior(AdaptiveTerm[] terms)
    {
        this.terms = terms;
        centres = Array.ConvertAll(terms, term => -term.PriorOffset);
        for (var kind = TermKind.Linear; kind <= TermKind.ThreeWay; kind++)
        {
            AddLevel(kind, TermsWhere(term => term.Kind == kind && term.Groups != Variation.OverTime));
        }

        // Under group scales, a change over time says nothing of differences between patients.
        foreach (int t in TermsWhere(term => term.Groups == Variation.OverTime))
        {
            AddLevel(terms[t].Kind, [t]);
        }

        foreach (int margin in terms.SelectMany(term => term.Margins).Distinct())
        {
            AddRelevance(margin);
        }
    }

    /// <summary>A step's scale, relative to the event rate.</summary>
    public static double Scale(int step) => Math.Exp((step - Prior.UnitStep) * Prior.Spacing);

    /// <summary>
    /// Each term's first step. The constant stays at the top of the grid, which leaves it free. A term with a group
    /// scale starts at its centre.
    /// </summary>
    public int[] Start()
    {
        var steps = new int[terms.Length];
        foreach (var (t, term) in terms.Index())
        {
            int start = term.Groups == Variation.None ? Sampler.StartStep : Math.Clamp(centres[t], 0, TopStep);
            steps[t] = term.Kind == TermKind.Constant ? TopStep : start;
        }

        return steps;
    }

    /// <summary>The log probability of each step for a term, at the present levels and relevances.</summary>
    public double[] LogDensity(int term) => LogDensityAbout(centres[term]);

    /// <summary>Draws each level and relevance, given the terms' steps.</summary>
    public void Update(int[] steps, Draws draws)
    {
        Span<double> buffer = stackalloc double[Prior.Steps];
        foreach (var offset in offsets)
        {
            var logPosterior = buffer[..(offset.Highest - offset.Lowest + 1)];
            for (int k = 0; k < logPosterior.Length; k++)
            {
                logPosterior[k] = LogPosterior(offset, offset.Lowest + k, steps);
            }

            Move(offset, offset.Lowest + draws.Choose(logPosterior));
        }
    }

    private static double[] LogDensityAbout(int centre) => LogDensities[Math.Clamp(centre, 0, TopStep)];

    /// <summary>−(ν + 1)/2 · log(1 + x²/ν), normalised over the grid.</summary>
    private static double[] StudentAbout(int centre)
    {
        var logs = new double[Prior.Steps];
        double total = 0;
        for (int step = 0; step < logs.Length; step++)
        {
            double distance = (step - centre) * Prior.Spacing / Prior.TermSpread;
            logs[step] = -(Prior.TermDegrees + 1) / 2 * Math.Log(1 + Math.Pow(distance, 2) / Prior.TermDegrees);
            total += Math.Exp(logs[step]);
        }

        double logTotal = Math.Log(total);
        return Array.ConvertAll(logs, log => log - logTotal);
    }

    /// <summary>Moves some terms' centres, for a <see cref="GroupScale"/>.</summary>
    public void Shift(int[] members, int change)
    {
        foreach (int t in members)
        {
            centres[t] += change;
        }
    }

    private void AddLevel(TermKind kind, int[] members)
    {
        bool rises = kind == TermKind.Linear && members.Any(t => terms[t].Groups == Variation.BetweenPatients);
        double rise = rises ? Prior.GroupedRise : 0;
        double mean = Prior.UnitStep + (Prior.Levels[(int)kind] + rise) / Prior.Spacing;
        Add(new(members, Lowest: 0, Highest: TopStep, mean, Prior.LevelSpread / Prior.Spacing));
    }

    private void AddRelevance(int margin)
    {
        int[] members = TermsWhere(term => term.Margins.Contains(margin));
        Add(new(members, -Prior.RelevanceReach, Prior.RelevanceReach, Mean: 0, Prior.RelevanceSpread / Prior.Spacing));
    }

    private int[] TermsWhere(Func<AdaptiveTerm, bool> test) =>
        [.. Enumerable.Range(0, terms.Length).Where(t => test(terms[t]))];

    private void Add(Offset offset)
    {
        offsets.Add(offset);
        Move(offset, (int)Math.Round(offset.Mean));
    }

    private void Move(Offset offset, int value)
    {
        Shift(offset.Terms, value - offset.Value);

        offset.Value = value;
    }

    /// <summary>Up to a constant, were the offset at <paramref name="value"/>.</summary>
    private double LogPosterior(Offset offset, int value, int[] steps)
    {
        double distance = value - offset.Mean;
        double log = -distance * distance / (2 * offset.Spread * offset.Spread);
        int change = value - offset.Value;
        foreach (int t in offset.Terms)
        {
            log += LogDensityAbout(centres[t] + change)[steps[t]];
        }

        return log;
    }

    /// <summary>A level or a relevance: the steps that it adds to some terms' centres, with its normal prior.</summary>
    private sealed record Offset(int[] Terms, int Lowest, int Highest, double Mean, double Spread)
    {
        public int Value { get; set; }
    }
}
