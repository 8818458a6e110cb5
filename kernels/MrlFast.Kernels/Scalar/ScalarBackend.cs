using System.Diagnostics;
using MrlFast.Kernels.Contract;

namespace MrlFast.Kernels.Scalar;

/// <summary>The contract read literally, one subject at a time.</summary>
internal sealed class ScalarBackend : Backend
{
    public override string Name => "scalar";

    internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers) =>
        new Accumulator(plan, Math.Min(shape.MostSubjects, BlockSizes.Subjects), workers.Cancellation);

    private sealed class Accumulator(KernelPlan plan, int capacity, CancellationToken cancellation) : IAccumulator
    {
        private readonly double[][] sums = [.. plan.Grids.Select(_ => new double[plan.SumCount])];
        private readonly double[][] vectors =
        [
            .. Enumerable.Range(0, plan.Axes.Length + plan.TimeAxes.Length).Select(f => new double[plan.Width(f)]),
        ];
        private readonly int[][] strides = [.. plan.Tensors.Select(plan.Strides)];
        private readonly int[] offsets = new int[plan.Axes.Length];

        public int Capacity => capacity;

        public StageTimes Times { get; } = new();

        public void Add(SubjectBlock block)
        {
            for (int subject = 0; subject < block.Count; subject++)
            {
                cancellation.ThrowIfCancellationRequested();
                long start = Stopwatch.GetTimestamp();
                ScalarMoments.Integrate(plan, block, subject, vectors.AsSpan(plan.Axes.Length));
                Times.Moments += Stopwatch.GetElapsedTime(start);

                start = Stopwatch.GetTimestamp();
                for (int a = 0; a < plan.Axes.Length; a++)
                {
                    offsets[a] = Evaluate(
                        plan.Axes[a],
                        block.Values[SubjectBlock.FirstCovariate + plan.Axes[a].Variable, subject],
                        vectors[a]
                    );
                }

                for (int t = 0; t < plan.Tensors.Length; t++)
                {
                    AddTensor(sums[block.Fold], t, 0, plan.Tensors[t].Offset, 1);
                }

                foreach (var product in plan.Products)
                {
                    AddProduct(sums[block.Fold], product);
                }

                Times.Sums += Stopwatch.GetElapsedTime(start);
            }
        }

        public Memory<double> Read(int fold) => sums[fold];

        public void Write(int fold, ReadOnlySpan<double> saved) => saved.CopyTo(Read(fold).Span);

        public void Dispose() { }

        private static int Evaluate(Axis axis, double value, double[] vector)
        {
            int cell = axis.Edges.Count(edge => edge <= value);
            double x = (value - axis.Origins[cell]) * axis.Scales[cell];
            for (int j = 0; j < axis.Width; j++)
            {
                vector[j] = 0;
                for (int power = axis.Powers - 1; power >= 0; power--)
                {
                    vector[j] = vector[j] * x + axis.Coefficients[(cell * axis.Powers + power) * axis.Width + j];
                }
            }

            return axis.Offsets[cell];
        }

        private void AddTensor(double[] target, int index, int depth, int position, double factor)
        {
            var tensor = plan.Tensors[index];
            if (depth == tensor.Axes.Length)
            {
                double[] moments = vectors[plan.Axes.Length + tensor.TimeAxis];
                for (int j = 0; j < moments.Length; j++)
                {
                    target[position + j] += factor * moments[j];
                }

                return;
            }

            int axis = tensor.Axes[depth];
            for (int j = 0; j < vectors[axis].Length; j++)
            {
                AddTensor(
                    target,
                    index,
                    depth + 1,
                    position + (offsets[axis] + j) * strides[index][depth],
                    factor * vectors[axis][j]
                );
            }
        }

        private void AddProduct(double[] target, DenseProduct product)
        {
            double[] right = Array.ConvertAll(product.Right, Feature);
            for (int i = 0; i < product.Left.Length; i++)
            {
                double left = Feature(product.Left[i]);
                for (int j = 0; j < (product.Symmetric ? i + 1 : right.Length); j++)
                {
                    target[product.Offset + i * right.Length + j] += left * right[j];
                }
            }
        }

        private double Feature(Slot[] slots)
        {
            double value = 1;
            foreach (var slot in slots)
            {
                value *= vectors[slot.Factor][slot.Index];
            }

            return value;
        }
    }
}
