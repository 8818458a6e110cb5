using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>Each subject's cell and vector on every axis.</summary>
internal sealed class AxisStage
{
    private readonly Workspace workspace;
    private readonly Arguments arguments;

    public AxisStage(Workspace workspace, KernelPlan plan, SubjectVectors vectors)
    {
        this.workspace = workspace;
        List<double> numbers = [];
        List<Layout> layouts = [];
        foreach (var (a, axis) in plan.Axes.Index())
        {
            layouts.Add(
                new(
                    SubjectBlock.FirstCovariate + axis.Variable,
                    numbers.Count,
                    axis.Offsets.Length,
                    axis.Width,
                    axis.Powers,
                    vectors.Starts[a]
                )
            );
            numbers.AddRange([.. axis.Origins, .. axis.Scales, .. axis.Edges, 0, .. axis.Coefficients]);
        }

        Cells = workspace.Allocate<int>((long)plan.Axes.Length * vectors.Capacity);
        arguments = new(
            default,
            workspace.Upload(layouts),
            workspace.Upload(numbers),
            vectors.Values,
            Cells,
            plan.Axes.Length,
            vectors.Pitch,
            vectors.Capacity
        );
    }

    /// <summary>A row for each axis, a column for each subject.</summary>
    public ArrayView<int> Cells { get; }

    /// <summary>A thread for each axis and subject, and one more for the subject's constant.</summary>
    [Kernel]
    public static void Evaluate(Arguments a)
    {
        int i = Grid.GlobalIndex.X % a.Block.Pitch,
            index = Grid.GlobalIndex.X / a.Block.Pitch;
        if (i >= a.Block.Count || index > a.AxisCount)
        {
            return;
        }

        if (index == a.AxisCount)
        {
            a.Vectors[i * a.VectorPitch] = 1;
            return;
        }

        var axis = a.Layouts[index];
        double value = a.Block.Value(axis.Row, i);
        int cell = 0;
        for (int edge = 0; edge + 1 < axis.Cells; edge++)
        {
            cell += a.Numbers[axis.Numbers + 2 * axis.Cells + edge] <= value ? 1 : 0;
        }

        a.Cells[index * a.Capacity + i] = cell;
        double x = (value - a.Numbers[axis.Numbers + cell]) * a.Numbers[axis.Numbers + axis.Cells + cell];
        for (int j = 0; j < axis.Width; j++)
        {
            double sum = 0;
            for (int power = axis.Powers - 1; power >= 0; power--)
            {
                sum =
                    sum * x + a.Numbers[axis.Numbers + 3 * axis.Cells + (cell * axis.Powers + power) * axis.Width + j];
            }

            a.Vectors[i * a.VectorPitch + axis.Start + j] = sum;
        }
    }

    public void Run(DeviceBlock block) =>
        workspace.LaunchEach(Evaluate, block.Pitch * (arguments.AxisCount + 1), arguments with { Block = block });

    /// <summary>
    /// From Numbers on lie the origins, the scales and the edges, each as long as there are cells, and then the
    /// coefficients.
    /// </summary>
    public readonly record struct Layout(int Row, int Numbers, int Cells, int Width, int Powers, int Start);

    public readonly record struct Arguments(
        DeviceBlock Block,
        ArrayView<Layout> Layouts,
        ArrayView<double> Numbers,
        ArrayView<double> Vectors,
        ArrayView<int> Cells,
        int AxisCount,
        int VectorPitch,
        int Capacity
    );
}
