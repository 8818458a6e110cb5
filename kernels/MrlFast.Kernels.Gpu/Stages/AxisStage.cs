using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>Each subject's cell and vector on every axis.</summary>
internal sealed class AxisStage
{
    /// <summary>The functions that one thread evaluates.</summary>
    private const int JobFunctions = 4;

    private readonly Workspace workspace;
    private readonly Arguments arguments;

    public AxisStage(Workspace workspace, KernelPlan plan, SubjectVectors vectors)
    {
        this.workspace = workspace;
        List<double> numbers = [];
        List<Job> jobs = [];
        foreach (var (a, axis) in plan.Axes.Index())
        {
            int row = SubjectBlock.FirstCovariate + axis.Variable;
            for (int first = 0; first < axis.Width; first += JobFunctions)
            {
                jobs.Add(
                    new(a, row, numbers.Count, axis.Offsets.Length, axis.Width, axis.Powers, vectors.Starts[a], first)
                );
            }

            numbers.AddRange([.. axis.Origins, .. axis.Scales, .. axis.Edges, 0, .. axis.Coefficients]);
        }

        Cells = workspace.Allocate<int>((long)plan.Axes.Length * vectors.Capacity);
        arguments = new(
            default,
            workspace.Upload(jobs),
            workspace.Upload(numbers),
            vectors.Values,
            Cells,
            jobs.Count,
            vectors.Pitch,
            vectors.Capacity
        );
    }

    /// <summary>A row for each axis, a column for each subject.</summary>
    public ArrayView<int> Cells { get; }

    /// <summary>A thread for each job and subject, and one more for the subject's constant.</summary>
    [Kernel(InDefaultFit = true)]
    public static void Evaluate(Arguments a)
    {
        int i = Grid.GlobalIndex.X % a.Block.Pitch;
        int index = Grid.GlobalIndex.X / a.Block.Pitch;
        if (i >= a.Block.Count || index > a.JobCount)
        {
            return;
        }

        if (index == a.JobCount)
        {
            a.Vectors[i * a.VectorPitch] = 1;
            return;
        }

        var job = a.Jobs[index];
        double value = a.Block.Value(job.Row, i);
        int cell = CellOf(a.Numbers, job.Numbers + 2 * job.Cells, job.Cells - 1, value);
        if (job.FirstFunction == 0)
        {
            a.Cells[job.Axis * a.Capacity + i] = cell;
        }

        double x = (value - a.Numbers[job.Numbers + cell]) * a.Numbers[job.Numbers + job.Cells + cell];
        int coefficients = job.Numbers + 3 * job.Cells + cell * job.Powers * job.Width;
        for (int j = job.FirstFunction; j < IntrinsicMath.Min(job.FirstFunction + JobFunctions, job.Width); j++)
        {
            double sum = 0;
            for (int power = job.Powers - 1; power >= 0; power--)
            {
                sum = sum * x + a.Numbers[coefficients + power * job.Width + j];
            }

            a.Vectors[i * a.VectorPitch + job.Start + j] = sum;
        }
    }

    public void Run(DeviceBlock block) =>
        workspace.LaunchEach(Evaluate, block.Pitch * (arguments.JobCount + 1), arguments with { Block = block });

    /// <summary>The number of edges at or below a value, by bisection.</summary>
    private static int CellOf(ArrayView<double> numbers, int firstEdge, int edges, double value)
    {
        int low = 0;
        int high = edges;
        while (low < high)
        {
            int middle = (low + high) / 2;
            bool isBeyond = numbers[firstEdge + middle] <= value;
            low = isBeyond ? middle + 1 : low;
            high = isBeyond ? high : middle;
        }

        return low;
    }

    /// <summary>
    /// Some functions of an axis. From Numbers on lie its origins, its scales and its edges, each as long as there are
    /// cells, and then its coefficients.
    /// </summary>
    public readonly record struct Job(
        int Axis,
        int Row,
        int Numbers,
        int Cells,
        int Width,
        int Powers,
        int Start,
        int FirstFunction
    );

    public readonly record struct Arguments(
        DeviceBlock Block,
        ArrayView<Job> Jobs,
        ArrayView<double> Numbers,
        ArrayView<double> Vectors,
        ArrayView<int> Cells,
        int JobCount,
        int VectorPitch,
        int Capacity
    );
}
