using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Numerics;
using static MrlFast.Estimators.Adaptive.AdaptiveConstants;

namespace MrlFast.Findings;

/// <summary>The groups of directions, by rising complexity. Each has its share of a test's level.</summary>
internal enum DirectionGroup
{
    Constant,
    Linear,
    Curved,
    Interaction,
}

/// <summary>A smooth function within one term of the basis.</summary>
/// <param name="Group">Its complexity.</param>
/// <param name="Columns">The term's columns.</param>
/// <param name="Weights">The function's weight on each.</param>
internal sealed record TestDirection(DirectionGroup Group, int[] Columns, double[] Weights);

/// <summary>
/// Chooses the directions that <see cref="ScoreTests"/> looks along: the constant, each variable's linear and smoothest
/// curved modes, and each pair's linear product. All contrasts of a categorical variable count as linear.
/// </summary>
internal sealed class TestDirections
{
    private readonly EffectBasis basis;

    /// <summary>Per margin, a row for each mode: its weights on the margin's functions.</summary>
    private readonly Matrix[] modes;
    private readonly List<TestDirection> directions = [];

    private TestDirections(EffectBasis basis, Matrix[] modes) => (this.basis, this.modes) = (basis, modes);

    public static List<TestDirection> Of(CohortProfile profile, EffectBasis basis, FitMethod method)
    {
        double[] eventTimes = Quantiles.Sorted(profile.Sample.Events.Exits);
        Matrix ModesOf(Margin margin)
        {
            // The adaptive method's margins are already lists of modes.
            if (method == FitMethod.Adaptive || margin.Splines is null)
            {
                return Matrix.Identity(margin.Size);
            }

            double[] values = margin.Variable == Margin.Time ? eventTimes : profile.Sorted[margin.Variable];
            return SmoothMargin.Modes(margin, values);
        }

        var choice = new TestDirections(basis, Array.ConvertAll(basis.Margins, ModesOf));
        foreach (var term in Enumerable.Range(0, basis.Size).GroupBy(c => string.Join(' ', choice.MarginsOf(c))))
        {
            choice.AddTerm([.. term]);
        }

        return choice.directions;
    }

    private int[] MarginsOf(int column) => Array.ConvertAll(basis.Columns[column].Factors, factor => factor.Margin);

    private int LinearModes(int margin) => basis.Margins[margin].Splines is null ? modes[margin].Rows : 1;

    private void AddTerm(int[] columns)
    {
        switch (MarginsOf(columns[0]))
        {
            case []:
                Add(DirectionGroup.Constant, columns, []);
                break;
            case [int margin]:
                AddMainEffect(columns, margin);
                break;
            case [int first, int second]:
                AddInteraction(columns, first, second);
                break;
        }
    }

    private void AddMainEffect(int[] columns, int margin)
    {
        int linear = LinearModes(margin);
        int tested = Math.Min(linear + Testing.CurvedModes, modes[margin].Rows);
        for (int mode = 0; mode < tested; mode++)
        {
            Add(mode < linear ? DirectionGroup.Linear : DirectionGroup.Curved, columns, [mode]);
        }
    }

    private void AddInteraction(int[] columns, int first, int second)
    {
        for (int i = 0; i < LinearModes(first); i++)
        {
            for (int j = 0; j < LinearModes(second); j++)
            {
                Add(DirectionGroup.Interaction, columns, [i, j]);
            }
        }
    }

    /// <summary>Adds the product of one mode of each of the term's margins.</summary>
    private void Add(DirectionGroup group, int[] columns, int[] modeByMargin)
    {
        var weights = new double[columns.Length];
        for (int i = 0; i < columns.Length; i++)
        {
            weights[i] = 1;
            foreach (var (k, factor) in basis.Columns[columns[i]].Factors.Index())
            {
                weights[i] *= modes[factor.Margin][modeByMargin[k], factor.Function];
            }
        }

        directions.Add(new(group, columns, weights));
    }
}
