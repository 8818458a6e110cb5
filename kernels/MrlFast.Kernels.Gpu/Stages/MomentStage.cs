using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// The first stage's tables and launches: nuisance values to moments in each span, and those to the time axes.
/// </summary>
internal sealed class MomentStage
{
    private readonly Workspace workspace;
    private readonly KernelPlan plan;
    private readonly SubjectVectors vectors;
    private readonly ArrayView<double> nodes,
        moments;
    private readonly ArrayView<int> reach;
    private readonly (ArrayView<double> Breaks, ArrayView<int> PieceStarts, ArrayView<double>[] Coefficients)[] grids;
    private readonly FitStage fit;
    private readonly DeviceLinearisation linearisation;
    private readonly Quadrature rule;
    private readonly int pitch;

    public MomentStage(Workspace workspace, KernelPlan plan, SubjectVectors vectors)
    {
        (this.workspace, this.plan, this.vectors, pitch) = (
            workspace,
            plan,
            vectors,
            DeviceBlock.PitchFor(vectors.Capacity)
        );
        fit = new(workspace, plan, vectors);
        linearisation = DeviceLinearisation.Of(
            plan.Linearisation?.Formula ?? new(LinearisationKind.Difference, plan.Weighting)
        );
        rule = plan.Linearisation?.Rule ?? Quadrature.Fine;
        nodes = workspace.Upload<double>([.. rule.Positions, 1, .. rule.Weights, 0]);
        moments = workspace.Allocate<double>(
            (long)pitch * MomentKernels.RowsPerSpan * (plan.Grids.Max(grid => grid.Spans) + 1)
        );
        reach = workspace.Allocate<int>(2 * pitch);
        grids = Array.ConvertAll(plan.Grids, grid =>
            (
                workspace.Upload(grid.Breaks),
                workspace.Upload(grid.PieceStarts),
                Array.ConvertAll(Enum.GetValues<Measure>(), measure => workspace.Upload(Joined(grid, measure)))
            )
        );
    }

    public void Run(DeviceBlock block, int fold)
    {
        var (breaks, pieceStarts, coefficients) = grids[fold];
        workspace.LaunchEach(
            MomentKernels.Integrate,
            block.Count,
            new MomentKernels.Integration(
                block,
                breaks,
                pieceStarts,
                nodes,
                moments,
                reach,
                fit.Run(block.Count, fold),
                linearisation,
                pitch,
                plan.Grids[fold].Spans,
                plan.Integrates ? 0 : rule.Positions.Length,
                rule.Positions.Length
            )
        );
        foreach (var measure in Enum.GetValues<Measure>().Where(plan.Uses))
        {
            int start = vectors.MeasureStarts[(int)measure],
                width = vectors.MeasureStarts[(int)measure + 1] - start,
                subjects = Matrix.RoundUp(block.Count, Workspace.PlainGroup);
            workspace.LaunchEach(
                MomentKernels.Project,
                subjects * (width / Matrix.Line),
                new MomentKernels.Projection(
                    moments,
                    reach,
                    coefficients[(int)measure],
                    vectors.Values,
                    pitch,
                    block.Count,
                    subjects,
                    vectors.Pitch,
                    start,
                    width,
                    Powers(measure),
                    measure is Measure.Score or Measure.Count ? TimeGrid.MaxPowers : 0,
                    measure >= Measure.Variance ? 1 : 0
                )
            );
        }
    }

    private int Powers(Measure measure) => plan.TimeAxes.FirstOrDefault(axis => axis.Measure == measure)?.Powers ?? 0;

    /// <summary>The coefficients of all a measure's axes side by side, as they lie in a subject's row.</summary>
    private double[] Joined(TimeGrid grid, Measure measure)
    {
        int start = vectors.MeasureStarts[(int)measure],
            width = vectors.MeasureStarts[(int)measure + 1] - start,
            rows = grid.Spans * Powers(measure);
        var joined = new Matrix(new double[rows * width], rows, width);
        foreach (var (a, axis) in plan.TimeAxes.Index().Where(pair => pair.Item.Measure == measure))
        {
            new Matrix(grid.Coefficients[a], rows, axis.Width).CopyTo(
                joined.ColumnRange(vectors.Starts[plan.Axes.Length + a] - start, axis.Width)
            );
        }

        return joined.Data;
    }
}
