using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// All of a subject's vectors in one row, which the sums' kernels gather as a piece. A row starts with (1, 0, 0, 0),
/// which stands for an absent factor. Every vector is padded to a multiple of four, and each measure's to eight.
/// </summary>
internal sealed class SubjectVectors
{
    public SubjectVectors(Workspace workspace, KernelPlan plan, int capacity)
    {
        Capacity = capacity;
        Starts = new int[plan.Axes.Length + plan.TimeAxes.Length];
        Pitch = 4;
        for (int group = -1; group < MeasureStarts.Length - 1; group++)
        {
            foreach (
                int factor in Enumerable
                    .Range(0, Starts.Length)
                    .Where(f => (f < plan.Axes.Length ? -1 : (int)plan.TimeAxes[f - plan.Axes.Length].Measure) == group)
            )
            {
                Starts[factor] = Pitch;
                Pitch += Matrix.RoundUp(plan.Width(factor), 4);
            }

            MeasureStarts[group + 1] = Pitch = Matrix.RoundUp(Pitch, Matrix.Line);
        }

        Values = workspace.Allocate<double>((long)capacity * Pitch);
        ILGPU.Runtime.ArrayViewExtensions.MemSetToZero(Values, workspace.Stream);
    }

    public int Capacity { get; }

    public int Pitch { get; }

    /// <summary>Where each factor starts in a row.</summary>
    public int[] Starts { get; }

    /// <summary>Where each measure's time axes start, and then the row's end.</summary>
    public int[] MeasureStarts { get; } = new int[5];

    public ArrayView<double> Values { get; }

    public Feature FeatureOf(Slot[] slots)
    {
        int Place(int k) => k < slots.Length ? Starts[slots[k].Factor] + slots[k].Index : 0;
        return new(Place(0), Place(1), Place(2), Place(3));
    }
}
