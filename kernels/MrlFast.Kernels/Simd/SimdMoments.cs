using System.Buffers;
using System.Runtime.CompilerServices;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels.Simd;

/// <summary>
/// The first stage, with a subject in each lane. Follow-up reduces to the moments of each measure in each span,
/// and one matrix product takes those to every time axis.
/// </summary>
internal static unsafe class SimdMoments<T>
    where T : unmanaged, ILanes<T>
{
    private const int Group = Matrix.Line;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Integrate(
        KernelPlan plan,
        SubjectBlock block,
        int first,
        int count,
        FactorValues values,
        VectorKernels kernels
    )
    {
        var grid = plan.Grids[block.Fold];
        Span<int> powers = stackalloc int[4];
        powers.Clear();
        foreach (var axis in plan.TimeAxes)
        {
            powers[(int)axis.Measure] = axis.Powers;
        }

        // Per measure: [span][power][subject of the group].
        int measureLength = grid.Spans * TimeGrid.MaxPowers * Group;
        double[] scratch = ArrayPool<double>.Shared.Rent(4 * measureLength + Group);
        bool integrates = plan.Integrates;
        fixed (
            double* unaligned = scratch,
                subjects = block.Values.Data,
                nuisance = block.Nuisance.Data
        )
        {
            int offset = (int)((Group - (nuint)unaligned / sizeof(double) % Group) % Group);
            for (int group = first; group < first + count; group += Group)
            {
                var (earliest, firstExit, last) = Extent(grid, block, group);
                earliest = integrates ? Math.Min(earliest, firstExit) : firstExit;
                for (int measure = 0; measure < 4; measure++)
                {
                    int from = measure >= (int)Measure.Variance ? firstExit : earliest,
                        length = powers[measure] * Group;
                    scratch
                        .AsSpan(offset + measure * measureLength + from * length, (last + 1 - from) * length)
                        .Clear();
                }

                for (int lane = 0; lane < Group; lane += T.Count)
                {
                    new Sweep(
                        grid,
                        plan.Weighting,
                        block,
                        subjects + block.Values.Offset + group + lane,
                        nuisance + block.Nuisance.Offset + group + lane,
                        unaligned + offset + lane,
                        measureLength,
                        powers
                    ).Run(earliest, firstExit, last, integrates);
                }

                for (int a = 0; a < plan.TimeAxes.Length; a++)
                {
                    var axis = plan.TimeAxes[a];
                    int from = (axis.Measure >= Measure.Variance ? firstExit : earliest) * axis.Powers,
                        depth = (last + 1) * axis.Powers - from;
                    var target = values.Vectors[plan.Axes.Length + a].RowRange(group, Group);
                    target.Data.AsSpan(target.Offset, Group * axis.Width).Clear();
                    kernels.AddProduct(
                        target,
                        new Matrix(
                            scratch,
                            offset + (int)axis.Measure * measureLength + from * Group,
                            depth,
                            Group,
                            Group
                        ),
                        new Matrix(grid.Coefficients[a], from * axis.Width, depth, axis.Width, axis.Width),
                        transposeA: true
                    );
                }
            }
        }

        ArrayPool<double>.Shared.Return(scratch);
    }

    /// <summary>The spans of a group's first entry, first exit and last exit.</summary>
    private static (int Entry, int FirstExit, int LastExit) Extent(TimeGrid grid, SubjectBlock block, int group)
    {
        int end = Math.Min(group + Group, block.Count);
        double entry = double.MaxValue;
        for (int i = group; i < end; i++)
        {
            entry = Math.Min(entry, block.Values[SubjectBlock.Entry, i]);
        }

        return (
            grid.SpanOf(entry),
            grid.SpanOf(block.Values[SubjectBlock.Exit, group]),
            grid.SpanOf(block.Values[SubjectBlock.Exit, end - 1])
        );
    }

    /// <summary>One vector of subjects on its way through the spans.</summary>
    private readonly ref struct Sweep(
        TimeGrid grid,
        Weighting weighting,
        SubjectBlock block,
        double* subjects,
        double* nuisance,
        double* moments,
        int measureLength,
        Span<int> powers
    )
    {
        private readonly Span<int> powers = powers;
        private readonly nint subjectStride = block.Values.Stride,
            nuisanceStride = block.Nuisance.Stride;
        private readonly NuisanceForm form = block.Form;

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public void Run(int earliest, int firstExit, int last, bool integrates)
        {
            // A vector for each node and for the span's end: the time, and then ρ, λₘ and v.
            T* times = stackalloc T[TimeGrid.Nodes + 1];
            T* values = stackalloc T[SubjectBlock.TableRows];
            T depletion = default;
            for (int piece = 0; grid.PieceStarts[piece] <= last; piece++)
            {
                double pieceStart = grid.Breaks[grid.PieceStarts[piece]];
                double* curves = nuisance + piece * SubjectBlock.CurveRows * nuisanceStride;
                int spanEnd = Math.Min(grid.PieceStarts[piece + 1], last + 1);
                for (int span = Math.Max(grid.PieceStarts[piece], earliest); span < spanEnd; span++)
                {
                    T right = T.Of(grid.Breaks[span + 1]);
                    T from = Lanes.Clamp(Subject(SubjectBlock.Entry), T.Of(grid.Breaks[span]), right);
                    T to = Lanes.Clamp(Subject(SubjectBlock.Exit), from, right);
                    for (int node = 0; node < TimeGrid.Nodes; node++)
                    {
                        times[node] = T.MultiplyAdd(to - from, T.Of(TimeGrid.NodePositions[node]), from);
                    }

                    times[TimeGrid.Nodes] = to;
                    bool ends = span >= firstExit || form == NuisanceForm.Table;
                    if (form == NuisanceForm.Table)
                    {
                        for (int row = 0; row < SubjectBlock.TableRows; row++)
                        {
                            values[row] = T.Load(nuisance + (span * SubjectBlock.TableRows + row) * nuisanceStride);
                        }
                    }
                    else
                    {
                        Evaluate(
                            curves,
                            pieceStart,
                            depletion,
                            times,
                            integrates ? 0 : TimeGrid.Nodes,
                            TimeGrid.Nodes + (ends ? 1 : 0),
                            values
                        );
                    }

                    if (integrates)
                    {
                        AddNodes(span, to - from, times, values);
                    }

                    if (ends)
                    {
                        AddEnd(span, span >= firstExit, from, to, values + 3 * TimeGrid.Nodes);
                    }
                }

                if (form == NuisanceForm.DepletingCurves && grid.PieceStarts[piece + 1] <= last)
                {
                    T length = T.Of(grid.Breaks[grid.PieceStarts[piece + 1]] - pieceStart);
                    depletion +=
                        Cumulative(curves + 4 * nuisanceStride, length)
                        - Cumulative(curves + 2 * nuisanceStride, length);
                }
            }
        }

        /// <summary>
        /// ∫ exp(level + slope · t) dt, given the hazard at both ends. The series avoids cancellation.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T Cumulative(T start, T end, T slope, T inverseSlope, T elapsed)
        {
            T x = slope * elapsed;
            T series = T.MultiplyAdd(
                x,
                T.MultiplyAdd(x, T.MultiplyAdd(x, T.Of(1.0 / 24), T.Of(1.0 / 6)), T.Of(0.5)),
                T.Of(1)
            );
            return T.IfLess(x * x, T.Of(1e-6), start * elapsed * series, (end - start) * inverseSlope);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private T Cumulative(double* curve, T elapsed)
        {
            T level = T.Load(curve),
                slope = T.Load(curve + nuisanceStride);
            return Cumulative(
                Lanes.Exp(level),
                Lanes.Exp(T.MultiplyAdd(slope, elapsed, level)),
                slope,
                T.Of(1) / slope,
                elapsed
            );
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private T Subject(int row) => T.Load(subjects + row * subjectStride);

        /// <summary>
        /// Short loops over the nodes, whose steps are independent, keep the long chains of exp overlapped.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private void Evaluate(
            double* curves,
            double pieceStart,
            T depletion,
            T* times,
            int firstNode,
            int endNode,
            T* values
        )
        {
            T origin = T.Of(pieceStart),
                one = T.Of(1);
            for (int node = firstNode; node < endNode; node++)
            {
                values[3 * node] =
                    T.MultiplyAdd(T.Load(curves + nuisanceStride), times[node] - origin, T.Load(curves)) - depletion;
            }

            for (int arm = 0; arm < 2; arm++)
            {
                T level = T.Load(curves + (2 + 2 * arm) * nuisanceStride),
                    slope = T.Load(curves + (3 + 2 * arm) * nuisanceStride);
                T start = Lanes.Exp(level),
                    inverseSlope = one / slope,
                    sign = T.Of(form == NuisanceForm.DepletingCurves ? 1 - 2 * arm : 0);
                for (int node = firstNode; node < endNode; node++)
                {
                    T elapsed = times[node] - origin,
                        hazard = Lanes.Exp(T.MultiplyAdd(slope, elapsed, level));
                    values[3 * node + 1 + arm] = hazard;
                    values[3 * node] = T.MultiplyAdd(
                        sign,
                        Cumulative(start, hazard, slope, inverseSlope, elapsed),
                        values[3 * node]
                    );
                }
            }

            ToPropensities(values + 3 * firstNode, values + 3 * endNode);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private static void ToPropensities(T* value, T* end)
        {
            for (T one = T.Of(1); value < end; value += 3)
            {
                T logit = Lanes.Clamp(value[0], T.Of(-SubjectBlock.MaxLogit), T.Of(SubjectBlock.MaxLogit));
                T propensity = one / (one + Lanes.Exp(T.Of(0) - logit)),
                    control = value[1],
                    treated = value[2];
                value[0] = propensity;
                value[1] = T.MultiplyAdd(propensity, treated, (one - propensity) * control);
                value[2] = T.MultiplyAdd(propensity, control, (one - propensity) * treated);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private T Weighted(T residual, T variance) =>
            weighting.Share == 0
                ? Subject(SubjectBlock.Weight) * residual * T.Of(1 / weighting.Floor)
                : Subject(SubjectBlock.Weight)
                    * residual
                    / T.MultiplyAdd(T.Of(weighting.Share), variance, T.Of(weighting.Floor));

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private void AddNodes(int span, T length, T* times, T* values)
        {
            T left = T.Of(grid.Breaks[span]),
                scale = T.Of(1 / (grid.Breaks[span + 1] - grid.Breaks[span]));
            for (int node = 0; node < TimeGrid.Nodes; node++)
            {
                T residual = Subject(SubjectBlock.Treatment) - values[3 * node];
                T mass = Weighted(residual, values[3 * node + 2]) * length * T.Of(TimeGrid.NodeWeights[node]);
                T x = (times[node] - left) * scale;
                AddMass(Measure.Gram, span, mass * residual, x);
                AddMass(Measure.Score, span, T.Of(0) - mass * values[3 * node + 1], x);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private void AddEnd(int span, bool hasExits, T from, T to, T* value)
        {
            T left = T.Of(grid.Breaks[span]),
                right = T.Of(grid.Breaks[span + 1]),
                exit = Subject(SubjectBlock.Exit),
                zero = default;
            T exitsHere = T.IfLess(right, exit, zero, span == 0 ? T.Of(1) : T.IfLess(left, exit, T.Of(1), zero));
            T events = exitsHere * Subject(SubjectBlock.Event);
            T jump = form == NuisanceForm.Table ? T.IfLess(from, to, value[1], zero) : zero;
            T weighted = Weighted(Subject(SubjectBlock.Treatment) - value[0], value[2]),
                x = (to - left) / (right - left);
            AddMass(Measure.Score, span, weighted * (events - jump), x);
            if (hasExits)
            {
                AddMass(Measure.Variance, span, weighted * weighted * events, x);
                AddMass(Measure.Count, span, exitsHere * Subject(SubjectBlock.Weight), x);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void AddMass(Measure measure, int span, T mass, T x)
        {
            int count = powers[(int)measure];
            double* target = moments + (int)measure * measureLength + span * count * Group;
            for (; count > 0; count--, target += Group, mass *= x)
            {
                Lanes.AddTo(target, mass);
            }
        }
    }
}
