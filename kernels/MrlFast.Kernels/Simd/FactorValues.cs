using System.Runtime.CompilerServices;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels.Simd;

/// <summary>One block's vectors: per factor, a row for each subject; and per axis, each subject's cell.</summary>
internal sealed unsafe class FactorValues
{
    private readonly Axis[] axes;
    private readonly bool[] findsCells;

    public FactorValues(KernelPlan plan, int capacity)
    {
        axes = plan.Axes;
        Capacity = capacity;

        // One allocation, so that huge pages can back it. The gaps put the factors in different cache sets.
        int[] widths = [.. Enumerable.Range(0, axes.Length + plan.TimeAxes.Length).Select(plan.Width)];
        var slab = Matrix.Packed(1, widths.Sum(width => width * capacity + Matrix.Line));
        int next = slab.Offset;
        Vectors = Array.ConvertAll(widths, width => new Matrix(
            slab.Data,
            (next += width * capacity + Matrix.Line) - width * capacity,
            capacity,
            width,
            width
        ));
        Cells = new int[axes.Length][];
        findsCells = new bool[axes.Length];
        for (int a = 0; a < axes.Length; a++)
        {
            int first = Array.FindIndex(axes, other => other.Cells == axes[a].Cells);
            findsCells[a] = first == a;
            Cells[a] = first == a ? new int[capacity] : Cells[first];
        }
    }

    public int Capacity { get; }

    public Matrix[] Vectors { get; }

    public int[][] Cells { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate<T>(SubjectBlock block, int first, int count)
        where T : unmanaged, ILanes<T>
    {
        for (int a = 0; a < axes.Length; a++)
        {
            var axis = axes[a];
            var covariate = block.Values.Row(SubjectBlock.FirstCovariate + axis.Variable).Slice(first, count);
            var cells = Cells[a].AsSpan(first, count);
            for (int i = 0; i < count && findsCells[a]; i++)
            {
                cells[i] = Axis.CellOf(axis.Edges, covariate[i]);
            }

            var target = Vectors[a].RowRange(first, count);
            if (axis.Width % T.Count == 0)
            {
                Horner<T>(axis, covariate, cells, target);
            }
            else if (axis.Width > 1)
            {
                Horner<Lanes256>(axis, covariate, cells, target);
            }
            else
            {
                Horner<Lanes64>(axis, covariate, cells, target);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Horner<T>(Axis axis, ReadOnlySpan<double> covariate, ReadOnlySpan<int> cells, Matrix target)
        where T : unmanaged, ILanes<T>
    {
        int width = axis.Width,
            powers = axis.Powers;
        fixed (
            double* coefficients = axis.Coefficients,
                data = target.Data
        )
        {
            double* vector = data + target.Offset;
            for (int i = 0; i < cells.Length; i++, vector += width)
            {
                int cell = cells[i];
                T x = T.Of((covariate[i] - axis.Origins[cell]) * axis.Scales[cell]);
                for (int j = 0; j < width; j += T.Count)
                {
                    double* lowest = coefficients + cell * powers * width + j;
                    T value = default;
                    for (double* term = lowest + (powers - 1) * width; term >= lowest; term -= width)
                    {
                        value = T.MultiplyAdd(value, x, T.Load(term));
                    }

                    T.Store(value, vector + j);
                }
            }
        }
    }
}
