using System.Runtime.CompilerServices;

namespace MrlFast.Effects.Risks;

/// <summary>
/// One arm's cumulative incidence F = ∫ S λ dt from the start, where S = exp(−∫ (λ + μ) dt), for a run of patients who
/// each have a time of their own. Nothing has happened until the start.
/// </summary>
internal sealed class Incidence<T>
    where T : unmanaged, ILanes<T>
{
    // Where a patient stands after each step: S; F; the chance C of a competing event; and L = ∫ F dt.
    private const int Free = 0;
    private const int Risk = 1;
    private const int Other = 2;
    private const int Lost = 3;
    private const int RowsPerStep = 4;

    /// <summary>Below this cumulative hazard, a series gives the chance of leaving without cancellation.</summary>
    private const double Small = 0.01;

    private readonly Matrix standings;
    private GridTimes<T>? times;

    /// <param name="gridTimes">The number of the grid's times.</param>
    /// <param name="bench">Holds the rows.</param>
    public Incidence(int gridTimes, Workbench bench) => standings = bench.Rent(RowsPerStep * (gridTimes + 1));

    /// <summary>F, at each patient's time.</summary>
    public Span<double> Risks => Row(times!.End, Risk);

    /// <summary>L: the mean time since the event.</summary>
    public Span<double> TimesLost => Row(times!.End, Lost);

    /// <summary>Follows the patients up to their times.</summary>
    /// <param name="until">The times.</param>
    /// <param name="hazards">λ, with a row for each of the grid's times.</param>
    /// <param name="competing">μ, if there is one.</param>
    public void Follow(GridTimes<T> until, Matrix hazards, Matrix? competing)
    {
        times = until;
        standings.RowRange(RowsPerStep * until.First, RowsPerStep).Clear();
        Row(until.First, Free).Fill(1);
        for (int step = until.First; step < until.End; step++)
        {
            Advance(step, hazards, competing);
        }
    }

    /// <summary>
    /// Adds a multiple of the derivatives of F(t). In the hazard's integral over a step about u it is
    /// 1 − F(t) − C(u), and in the competing one's F(u) − F(t).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRiskGradient(double factor, Matrix byHazard, Matrix? byCompeting)
    {
        var (ofHazard, ofCompeting) = (new T[standings.Columns / T.Count], new T[standings.Columns / T.Count]);
        for (int step = times!.First; step < times.End; step++)
        {
            for (int v = 0; v < ofHazard.Length; v++)
            {
                // S + C is 1 − F, and keeps its digits when F is near 1.
                ofHazard[v] =
                    T.Of(factor) * (At(times.End, Free, v) + At(times.End, Other, v) - Middle(step, Other, v));
                ofCompeting[v] = T.Of(factor) * (Middle(step, Risk, v) - At(times.End, Risk, v));
            }

            times.AddIntegral(step, ofHazard, byHazard);
            times.AddIntegral(step, ofCompeting, byCompeting);
        }
    }

    /// <summary>The same for L(t): those derivatives, integrated over the times from u to t.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddLostGradient(double factor, Matrix byHazard, Matrix? byCompeting)
    {
        var (ofHazard, ofCompeting) = (new T[standings.Columns / T.Count], new T[standings.Columns / T.Count]);
        for (int step = times!.First; step < times.End; step++)
        {
            for (int v = 0; v < ofHazard.Length; v++)
            {
                T remaining = times.AfterMiddleOf(step, v);
                T lostLater = At(times.End, Lost, v) - Middle(step, Lost, v);
                ofHazard[v] = T.Of(factor) * (remaining * (T.Of(1) - Middle(step, Other, v)) - lostLater);
                ofCompeting[v] = T.Of(factor) * (remaining * Middle(step, Risk, v) - lostLater);
            }

            times.AddIntegral(step, ofHazard, byHazard);
            times.AddIntegral(step, ofCompeting, byCompeting);
        }
    }

    private Span<double> Row(int step, int kind) => standings.Row(RowsPerStep * step + kind);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref T At(int step, int kind, int vector) =>
        ref Unsafe.As<double, T>(ref standings[RowsPerStep * step + kind, vector * T.Count]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Middle(int step, int kind, int vector) =>
        T.Of(0.5) * (At(step, kind, vector) + At(step + 1, kind, vector));

    /// <summary>
    /// Through each patient's part of a step. S is exact. Those who leave are shared between the kinds of event as in
    /// the whole step, so F never falls, and for L they leave at a steady hazard.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance(int step, Matrix hazards, Matrix? competing)
    {
        int next = Math.Min(step + 1, hazards.Rows - 1);
        var first = hazards.Row(step).As<T>();
        var last = hazards.Row(next).As<T>();
        var firstOthers = competing.HasValue ? competing.Value.Row(step).As<T>() : [];
        var lastOthers = competing.HasValue ? competing.Value.Row(next).As<T>() : [];
        var ofFirst = times!.OfFirst(step);
        var ofLast = times.OfLast(step);
        T one = T.Of(1);
        for (int v = 0; v < first.Length; v++)
        {
            T firstOther = firstOthers.IsEmpty ? default : firstOthers[v];
            T lastOther = lastOthers.IsEmpty ? default : lastOthers[v];
            T cumulative = ofFirst[v] * (first[v] + firstOther) + ofLast[v] * (last[v] + lastOther);
            T own = first[v] + last[v];
            T share = firstOthers.IsEmpty ? one : own / (own + firstOther + lastOther);

            // The mean chance of having left is 1 − (1 − exp(−H)) / H = H/2 − H²/6 + H³/24 − …
            T staying = Lanes.Exp(T.Of(0) - cumulative);
            T series = T.MultiplyAdd(
                cumulative,
                T.MultiplyAdd(cumulative, T.Of(-1.0 / 5040), T.Of(1.0 / 720)),
                T.Of(-1.0 / 120)
            );
            series = T.MultiplyAdd(cumulative, T.MultiplyAdd(cumulative, series, T.Of(1.0 / 24)), T.Of(-1.0 / 6));
            series = cumulative * T.MultiplyAdd(cumulative, series, T.Of(0.5));
            T leaving = T.IfLess(cumulative, T.Of(Small), cumulative * (one - series), one - staying);
            T meanLeft = T.IfLess(cumulative, T.Of(Small), series, one - leaving / cumulative);

            T free = At(step, Free, v);
            T risk = At(step, Risk, v);
            At(step + 1, Free, v) = free * staying;
            At(step + 1, Risk, v) = T.Min(one, risk + share * free * leaving);
            At(step + 1, Other, v) = At(step, Other, v) + (one - share) * free * leaving;
            At(step + 1, Lost, v) = At(step, Lost, v) + (ofFirst[v] + ofLast[v]) * (risk + share * free * meanLeft);
        }
    }
}
