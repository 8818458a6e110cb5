using MrlFast.Basis;
using MrlFast.Numerics;

namespace MrlFast.Equations.Linearised;

/// <summary>
/// Moves a plan's linearisation into its kernels, for a backend that <see cref="Backend.EvaluatesLinearisations"/>. The
/// plan gains an axis for each margin of the fitted functions, and its sums stay where they were.
/// </summary>
internal sealed class LinearisationPlanner
{
    private readonly SumPlan plan;
    private readonly IReadOnlyList<Covariate> covariates;
    private readonly List<Axis> axes;
    private readonly List<Score> indices;

    private LinearisationPlanner(SumPlan plan, IReadOnlyList<Covariate> covariates)
    {
        (this.plan, this.covariates) = (plan, covariates);
        axes = [.. plan.Kernels.Axes];
        indices = [.. plan.Scores];
    }

    /// <summary>The plan must have a linearisation, and that a <see cref="Linearisation.Formula"/>.</summary>
    public static SumPlan InKernels(SumPlan plan, IReadOnlyList<Covariate> covariates)
    {
        var planner = new LinearisationPlanner(plan, covariates);
        var functions = Array.ConvertAll(plan.Linearisation!.Functions, planner.Describe);
        var rule = plan.ScoreLayout is null ? Quadrature.Fine : Quadrature.ForScores;
        var kernels = plan.Kernels with
        {
            Axes = [.. planner.axes],
            Products = Array.ConvertAll(plan.Kernels.Products, planner.Renumbered),
            Linearisation = new(plan.Linearisation.Formula!.Value, functions, rule),
        };
        return plan with { Kernels = kernels, Scores = [.. planner.indices], Linearisation = null };
    }

    private FittedFunction Describe(Expansion function)
    {
        var basis = function.Basis;
        var axisOf = new Dictionary<int, int>();
        Slot SlotOf(Factor factor)
        {
            if (!axisOf.TryGetValue(factor.Margin, out int axis))
            {
                axisOf[factor.Margin] = axis = AddAxis(basis.Margins[factor.Margin], basis.Scores);
            }

            return new(axis, factor.Function);
        }

        List<FittedTerm> terms = [];
        for (int c = 0; c < basis.Size; c++)
        {
            if (function.Coefficients[c] != 0)
            {
                var feature = Array.ConvertAll(basis.Columns[c].Covariates, SlotOf);
                terms.Add(new(function.Coefficients[c], feature, function.TimeGroups[c]));
            }
        }

        double[][] cubics = Array.ConvertAll(plan.Kernels.Grids, grid => function.Cubics(grid.Breaks).ToArray());
        return new([.. terms], function.TimeFunctions.Length, cubics);
    }

    /// <summary>Each function numbers its own indices, and the block holds them all.</summary>
    private int AddAxis(Margin margin, Score[] ownIndices)
    {
        int variable = margin.Variable;
        if (variable < Margin.Time)
        {
            var index = ownIndices[Score.Index(variable)];
            if (!indices.Contains(index))
            {
                indices.Add(index);
            }

            variable = Score.Variable(indices.IndexOf(index));
        }

        // No tensor uses the axis, so it shares its cells with none.
        axes.Add(MarginAxes.InBlock(margin, variable, id: -1, AxisKind.Dense, covariates));
        return axes.Count - 1;
    }

    /// <summary>The time axes are numbered after the others, and so move up.</summary>
    private DenseProduct Renumbered(DenseProduct product)
    {
        int before = plan.Kernels.Axes.Length;
        Slot Moved(Slot slot) => slot.Factor < before ? slot : slot with { Factor = slot.Factor + axes.Count - before };
        Slot[][] All(Slot[][] features) => Array.ConvertAll(features, feature => Array.ConvertAll(feature, Moved));
        return product with { Left = All(product.Left), Right = All(product.Right) };
    }
}
