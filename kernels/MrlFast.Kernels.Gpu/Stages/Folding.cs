using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// Takes unfolded tensors to the sums. Neighbouring cells of a spline share functions, so their patches overlap. Each
/// round adds up the overlaps along one axis, and a tensor's last round adds to the sums.
/// </summary>
internal sealed class Folding(KernelPlan plan)
{
    private readonly List<List<Step>> rounds = [];

    /// <summary>Per index of a folded axis: where its list starts in <see cref="sources"/>. The next ends it.</summary>
    private readonly List<int> starts = [];

    /// <summary>The places on an unfolded axis that add up to each index.</summary>
    private readonly List<int> sources = [];

    /// <summary>The doubles that the unfolded and the partly folded tensors take.</summary>
    public int Length { get; private set; }

    /// <summary>What one tensor adds to <see cref="Length"/>.</summary>
    public static long LengthOf(KernelPlan plan, LocalTensor tensor)
    {
        long length = tensor.Axes.Aggregate((long)plan.TimeAxes[tensor.TimeAxis].Width, (count, a) =>
            count * PatchLayout.Unfolded(plan.Axes[a])
        );
        long total = length;
        foreach (int k in Overlapping(plan, tensor).SkipLast(1))
        {
            var axis = plan.Axes[tensor.Axes[k]];
            length = length / PatchLayout.Unfolded(axis) * axis.Size;
            total += length;
        }

        return total;
    }

    /// <summary>A thread for each entry of a step's result.</summary>
    [Kernel]
    public static void Fold(Arguments a)
    {
        var step = a.Steps[a.GroupSteps[Grid.IdxX]];
        int entry = (Grid.IdxX - step.FirstGroup) * Workspace.PlainGroup + Group.IdxX;
        if (entry >= step.Count)
        {
            return;
        }

        int index = entry / step.Inner % step.Size;
        int outer = entry / step.Inner / step.Size;
        int origin = step.Source + outer * step.Unfolded * step.Inner + entry % step.Inner;
        int end = a.Starts[step.FirstStart + index + 1];
        double sum = 0;
        for (int k = a.Starts[step.FirstStart + index]; k < end; k++)
        {
            sum += a.Patches[origin + a.Sources[k] * step.Inner];
        }

        if (step.IsLast == 1)
        {
            a.Sums[step.Target + entry] += sum;
        }
        else
        {
            a.Patches[step.Target + entry] = sum;
        }
    }

    /// <summary>Plans a tensor's steps, and returns where it lies unfolded.</summary>
    public int Add(LocalTensor tensor)
    {
        int[] lengths =
        [
            .. tensor.Axes.Select(a => PatchLayout.Unfolded(plan.Axes[a])),
            plan.TimeAxes[tensor.TimeAxis].Width,
        ];
        int unfolded = Reserve(Product(lengths));
        int[] overlapping = [.. Overlapping(plan, tensor)];
        if (overlapping.Length == 0)
        {
            int count = Product(lengths);
            AddStep(0, new(0, unfolded, tensor.Offset, count, count, 1, 1, ListSources([0], width: 1), IsLast: 1));
        }

        int source = unfolded;
        foreach (var (round, k) in overlapping.Index())
        {
            var axis = plan.Axes[tensor.Axes[k]];
            lengths[k] = axis.Size;
            int count = Product(lengths);
            bool isLast = round == overlapping.Length - 1;
            int target = isLast ? tensor.Offset : Reserve(count);
            int inner = Product(lengths[(k + 1)..]);
            int firstStart = ListSources(axis.Offsets, axis.Width);
            AddStep(
                round,
                new(0, source, target, count, inner, axis.Size, PatchLayout.Unfolded(axis), firstStart, isLast ? 1 : 0)
            );
            source = target;
        }

        return unfolded;
    }

    /// <summary>Each round's launch.</summary>
    public (int Groups, Arguments Arguments)[] Upload(Workspace workspace, ArrayView<double> patches)
    {
        var startsOnDevice = workspace.Upload(starts);
        var sourcesOnDevice = workspace.Upload(sources);
        var launches = new (int, Arguments)[rounds.Count];
        foreach (var (round, steps) in rounds.Index())
        {
            List<int> groupSteps = [];
            for (int s = 0; s < steps.Count; s++)
            {
                steps[s] = steps[s] with { FirstGroup = groupSteps.Count };
                groupSteps.AddRange(Enumerable.Repeat(s, DeviceMath.Parts(steps[s].Count, Workspace.PlainGroup)));
            }

            launches[round] = (
                groupSteps.Count,
                new(
                    workspace.Upload(groupSteps),
                    workspace.Upload(steps),
                    startsOnDevice,
                    sourcesOnDevice,
                    patches,
                    default
                )
            );
        }

        return launches;
    }

    /// <summary>The positions of a tensor's axes whose cells do not simply lie side by side.</summary>
    private static IEnumerable<int> Overlapping(KernelPlan plan, LocalTensor tensor)
    {
        static bool Overlaps(Axis axis) => axis.Offsets.Index().Any(cell => cell.Item != cell.Index * axis.Width);
        return Enumerable.Range(0, tensor.Axes.Length).Where(k => Overlaps(plan.Axes[tensor.Axes[k]]));
    }

    private static int Product(int[] lengths) => lengths.Aggregate(1, (product, length) => product * length);

    private int Reserve(int count)
    {
        Length += count;
        return Length - count;
    }

    private void AddStep(int round, Step step)
    {
        if (round == rounds.Count)
        {
            rounds.Add([]);
        }

        rounds[round].Add(step);
    }

    private int ListSources(int[] offsets, int width)
    {
        int firstStart = starts.Count;
        int size = offsets.Max() + width;
        for (int index = 0; index < size; index++)
        {
            starts.Add(sources.Count);
            for (int cell = 0; cell < offsets.Length; cell++)
            {
                int function = index - offsets[cell];
                if (function >= 0 && function < width)
                {
                    sources.Add(cell * width + function);
                }
            }
        }

        starts.Add(sources.Count);
        return firstStart;
    }

    /// <summary>
    /// Takes [outer][Unfolded][Inner] at Source to [outer][Size][Inner] at Target, which has Count entries.
    /// </summary>
    public readonly record struct Step(
        int FirstGroup,
        int Source,
        int Target,
        int Count,
        int Inner,
        int Size,
        int Unfolded,
        int FirstStart,
        int IsLast
    );

    public readonly record struct Arguments(
        ArrayView<int> GroupSteps,
        ArrayView<Step> Steps,
        ArrayView<int> Starts,
        ArrayView<int> Sources,
        ArrayView<double> Patches,
        ArrayView<double> Sums
    );
}
