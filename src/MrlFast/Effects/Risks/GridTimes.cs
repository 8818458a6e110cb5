using System.Runtime.CompilerServices;

namespace MrlFast.Effects.Risks;

/// <summary>
/// A time for each of a run of patients, as weights on a <see cref="HazardGrid"/>'s values: a row for each of its
/// times. Step k runs from time k to the next, and the last step has no end.
/// </summary>
internal sealed class GridTimes<T>(HazardGrid grid, Workbench bench)
    where T : unmanaged, ILanes<T>
{
    private readonly double[] times = new double[bench.Columns];

    // Per step: the weights of its two ends in a hazard's integral over each patient's part of it.
    private readonly Matrix ofFirst = bench.Rent(grid.Times.Length);
    private readonly Matrix ofLast = bench.Rent(grid.Times.Length);

    /// <summary>The weights that give a hazard at each patient's time.</summary>
    public Matrix Values { get; } = bench.Rent(grid.Times.Length);

    /// <summary>Those that give its integral from the start, which is backwards for an earlier time.</summary>
    public Matrix Integrals { get; } = bench.Rent(grid.Times.Length);

    /// <summary>The first step after the start.</summary>
    public int First => grid.First;

    /// <summary>The step after the last that any patient reaches, and no earlier than <see cref="First"/>.</summary>
    public int End { get; private set; }

    public Span<T> OfFirst(int step) => ofFirst.Row(step).As<T>();

    public Span<T> OfLast(int step) => ofLast.Row(step).As<T>();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(ReadOnlySpan<double> patientTimes)
    {
        patientTimes.CopyTo(times);
        End = Math.Max(First, grid.StepOf(times.Max()) + 1);
        Values.All.Clear();
        Integrals.All.Clear();
        for (int i = 0; i < times.Length; i++)
        {
            var (first, last, share) = grid.Locate(times[i]);
            Values[first, i] += 1 - share;
            Values[last, i] += share;
            Integrals[0, i] = Math.Min(0, times[i] - grid.Times[0]);
        }

        for (int step = 0; step < End; step++)
        {
            WriteStep(step);
        }
    }

    /// <summary>The time left after the middle of each patient's part of a step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T AfterMiddleOf(int step, int vector) =>
        times.AsSpan().As<T>()[vector]
        - T.Of(grid.Times[step])
        - T.Of(0.5) * (OfFirst(step)[vector] + OfLast(step)[vector]);

    /// <summary>
    /// Adds the weights of each patient's part of a step, times their factor, unless there is no target.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddIntegral(int step, T[] factors, Matrix? target)
    {
        if (target is not { } weights)
        {
            return;
        }

        var firsts = weights.Row(step).As<T>();
        var lasts = weights.Row(Math.Min(step + 1, weights.Rows - 1)).As<T>();
        var ownFirsts = OfFirst(step);
        var ownLasts = OfLast(step);
        for (int v = 0; v < factors.Length; v++)
        {
            firsts[v] += factors[v] * ownFirsts[v];
            lasts[v] += factors[v] * ownLasts[v];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteStep(int step)
    {
        int next = Math.Min(step + 1, grid.Times.Length - 1);
        double whole = next > step ? grid.Times[next] - grid.Times[step] : double.PositiveInfinity;
        T halfBefore = T.Of(step < First ? whole / 2 : 0);
        var own = times.AsSpan().As<T>();
        var firsts = OfFirst(step);
        var lasts = OfLast(step);
        var firstIntegrals = Integrals.Row(step).As<T>();
        var lastIntegrals = Integrals.Row(next).As<T>();
        for (int v = 0; v < own.Length; v++)
        {
            T length = Lanes.Clamp(own[v] - T.Of(grid.Times[step]), T.Of(0), T.Of(whole));
            lasts[v] = T.Of(0.5) * length * (length / T.Of(whole));
            firsts[v] = length - lasts[v];
            firstIntegrals[v] += firsts[v] - halfBefore;
            lastIntegrals[v] += lasts[v] - halfBefore;
        }
    }
}
