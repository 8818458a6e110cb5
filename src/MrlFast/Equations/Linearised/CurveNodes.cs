using System.Runtime.CompilerServices;

namespace MrlFast.Equations.Linearised;

/// <summary>
/// Evaluates <see cref="NuisanceForm.Curves"/> on the host, for a run of subjects. Dispose frees its rows.
/// </summary>
internal sealed class CurveNodes<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    /// <summary>Below this squared rise of a log hazard, a series gives its integral without cancellation.</summary>
    private const double SmallRise = 1e-6;

    // A piece's rows in `starts`: Λ₁ − Λ₀ there, and then for each arm its hazard there and 1 over its slope.
    private const int RowsPerPiece = 5;

    private readonly Matrix curves;
    private readonly TimeGrid grid;
    private readonly bool depletes;
    private readonly Matrix starts;

    /// <param name="curves">As a block would hold them.</param>
    /// <param name="grid">Gives the pieces.</param>
    /// <param name="depletes">Whether the form is <see cref="NuisanceForm.DepletingCurves"/>.</param>
    public CurveNodes(Matrix curves, TimeGrid grid, bool depletes)
    {
        (this.curves, this.grid, this.depletes) = (curves, grid, depletes);
        int pieces = grid.PieceStarts.Length - 1;
        starts = Scratch.RentAligned(RowsPerPiece * (pieces + 1), curves.Columns);
        starts.Row(0).Clear();
        for (int piece = 0; depletes && piece < pieces; piece++)
        {
            starts.Row(RowsPerPiece * piece).CopyTo(starts.Row(RowsPerPiece * (piece + 1)));
            Prepare(piece, arm: 0);
            Prepare(piece, arm: 1);
        }
    }

    /// <summary>Writes ρ, λₘ = ρ λ₁ + (1 − ρ) λ₀ and v = (1 − ρ) λ₁ + ρ λ₀, at one time for each subject.</summary>
    /// <param name="span">The span that holds the times.</param>
    /// <param name="first">The first of the subjects.</param>
    /// <param name="nodes">Their positions are known.</param>
    public void Write(int span, int first, Nodes<T> nodes)
    {
        int piece = Array.FindLastIndex(grid.PieceStarts, start => start <= span);
        var lines = curves.Slice(piece * SubjectBlock.CurveRows, SubjectBlock.CurveRows, first, nodes.Rows.Columns);
        var atStart = starts.Slice(piece * RowsPerPiece, RowsPerPiece, first, nodes.Rows.Columns);
        var clock = new Clock(
            grid.Breaks[span] - grid.Breaks[grid.PieceStarts[piece]],
            grid.Breaks[span + 1] - grid.Breaks[span]
        );

        // The three rows hold logit ρ, λ₀ and λ₁ at first.
        WriteLogits(lines, atStart, clock, nodes);
        WriteArm(arm: 0, lines, atStart, clock, nodes, nodes.Hazards);
        WriteArm(arm: 1, lines, atStart, clock, nodes, nodes.Variances);
        Mix(nodes);
    }

    public void Dispose() => Scratch.Return(starts);

    /// <summary>∫ exp(line) dt over the time elapsed, given that hazard at both ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Integral(T slope, T inverseSlope, T elapsed, T from, T to)
    {
        T rise = slope * elapsed;
        T square = rise * rise;
        T series = (from + to) * elapsed * T.MultiplyAdd(square, T.Of(-1.0 / 24), T.Of(0.5));
        return T.IfLess(square, T.Of(SmallRise), series, (to - from) * inverseSlope);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Mix(Nodes<T> nodes)
    {
        var propensities = nodes.Propensities;
        var hazards = nodes.Hazards;
        var variances = nodes.Variances;
        T one = T.Of(1);
        for (int v = 0; v < propensities.Length; v++)
        {
            T logit = Lanes.Clamp(propensities[v], T.Of(-SubjectBlock.MaxLogit), T.Of(SubjectBlock.MaxLogit));
            T share = one / (one + Lanes.Exp(T.Of(0) - logit));
            T control = hazards[v];
            T treated = variances[v];
            propensities[v] = share;
            hazards[v] = T.MultiplyAdd(share, treated, (one - share) * control);
            variances[v] = T.MultiplyAdd(share, control, (one - share) * treated);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteLogits(Matrix lines, Matrix atStart, Clock clock, Nodes<T> nodes)
    {
        var levels = lines.Row(0).As<T>();
        var slopes = lines.Row(1).As<T>();
        var depletions = atStart.Row(0).As<T>();
        var positions = nodes.Positions;
        var logits = nodes.Propensities;
        for (int v = 0; v < logits.Length; v++)
        {
            T logit = T.MultiplyAdd(slopes[v], clock.Elapsed(positions[v]), levels[v]);
            logits[v] = depletes ? logit - depletions[v] : logit;
        }
    }

    /// <summary>
    /// Writes an arm's hazard, and takes its integral into the logit: the arm with more events thins out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteArm(int arm, Matrix lines, Matrix atStart, Clock clock, Nodes<T> nodes, Span<T> hazards)
    {
        var levels = lines.Row(2 + 2 * arm).As<T>();
        var slopes = lines.Row(3 + 2 * arm).As<T>();
        var firstHazards = atStart.Row(1 + 2 * arm).As<T>();
        var inverseSlopes = atStart.Row(2 + 2 * arm).As<T>();
        var positions = nodes.Positions;
        var logits = nodes.Propensities;
        T sign = T.Of(1 - 2 * arm);
        for (int v = 0; v < hazards.Length; v++)
        {
            hazards[v] = Lanes.Exp(T.MultiplyAdd(slopes[v], clock.Elapsed(positions[v]), levels[v]));
        }

        for (int v = 0; depletes && v < hazards.Length; v++)
        {
            T integral = Integral(
                slopes[v],
                inverseSlopes[v],
                clock.Elapsed(positions[v]),
                firstHazards[v],
                hazards[v]
            );
            logits[v] = T.MultiplyAdd(sign, integral, logits[v]);
        }
    }

    /// <summary>Fills an arm's rows of a piece, and adds its part to the depletion at the next piece's start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Prepare(int piece, int arm)
    {
        var levels = curves.Row(piece * SubjectBlock.CurveRows + 2 + 2 * arm).As<T>();
        var slopes = curves.Row(piece * SubjectBlock.CurveRows + 3 + 2 * arm).As<T>();
        var firstHazards = starts.Row(RowsPerPiece * piece + 1 + 2 * arm).As<T>();
        var inverseSlopes = starts.Row(RowsPerPiece * piece + 2 + 2 * arm).As<T>();
        var depletions = starts.Row(RowsPerPiece * (piece + 1)).As<T>();
        T length = T.Of(grid.Breaks[grid.PieceStarts[piece + 1]] - grid.Breaks[grid.PieceStarts[piece]]);
        T sign = T.Of(2 * arm - 1);
        for (int v = 0; v < levels.Length; v++)
        {
            firstHazards[v] = Lanes.Exp(levels[v]);
            inverseSlopes[v] = T.Of(1) / slopes[v];
        }

        for (int v = 0; v < levels.Length; v++)
        {
            T last = Lanes.Exp(T.MultiplyAdd(slopes[v], length, levels[v]));
            T integral = Integral(slopes[v], inverseSlopes[v], length, firstHazards[v], last);
            depletions[v] = T.MultiplyAdd(sign, integral, depletions[v]);
        }
    }

    /// <summary>Takes a position in a span to the time since its piece began.</summary>
    private readonly record struct Clock(double AtZero, double Length)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T Elapsed(T position) => T.MultiplyAdd(position, T.Of(Length), T.Of(AtZero));
    }
}
