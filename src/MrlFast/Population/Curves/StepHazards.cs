using System.Runtime.CompilerServices;
using MrlFast.Nuisance;
using MrlFast.Numerics;

namespace MrlFast.Populations;

/// <summary>
/// One fold's working models for a run of subjects, as their integrals over each step. Dispose frees them.
/// </summary>
internal sealed class StepHazards<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly Matrix increments;

    /// <param name="model">Gives the arms' hazards.</param>
    /// <param name="exits">The other ways out.</param>
    /// <param name="bounds">Of the steps.</param>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>, and a whole number of cache lines.</param>
    public StepHazards(CurveModel model, ExitModels exits, double[] bounds, Matrix subjects)
    {
        double[] pieces = [0, .. model.Breaks.Where(knot => knot > 0 && knot < bounds[^1]), bounds[^1]];
        var curves = Scratch.RentAligned((pieces.Length - 1) * SubjectBlock.CurveRows, subjects.Columns);
        model.WriteCurves(subjects, pieces, curves);
        increments = Scratch.RentAligned(2 * (bounds.Length - 1), subjects.Columns);
        increments.Clear();
        double[] cuts = Quantiles.Distinct(Quantiles.Sorted([.. bounds, .. pieces.Where(time => time > bounds[0])]));
        for (int cut = 0; cut + 1 < cuts.Length; cut++)
        {
            int piece = Axis.CellOf(pieces, cuts[cut]) - 1;
            int step = Axis.CellOf(bounds, cuts[cut]) - 1;
            double length = cuts[cut + 1] - cuts[cut];
            for (int arm = 0; arm < 2; arm++)
            {
                var line = curves.RowRange(CurveModel.RowOf(piece, CurveModel.LogControlHazard + arm), 2);
                AddIntegrals(Event(arm, step), line, middle: cuts[cut] + length / 2 - pieces[piece], length);
            }
        }

        Scratch.Return(curves);
        CensoringRisks = exits.Censoring.RelativeRisks(subjects);
        CompetingRisks = exits.Competing?.RelativeRisks(subjects) ?? new double[subjects.Columns];
    }

    /// <summary>Each subject's factor on the baseline hazard of censoring.</summary>
    public double[] CensoringRisks { get; }

    /// <summary>The same for the competing events.</summary>
    public double[] CompetingRisks { get; }

    /// <summary>The event's hazard in an arm, integrated over a step.</summary>
    public Span<T> Event(int arm, int step) => increments.Row(2 * step + arm).As<T>();

    public void Dispose() => Scratch.Return(increments);

    /// <summary>∫ exp(line) dt = exp(its middle) · length · sinh(h) / h, for half the rise h, by its series.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddIntegrals(Span<T> target, Matrix line, double middle, double length)
    {
        var levels = line.Row(0).As<T>();
        var slopes = line.Row(1).As<T>();
        for (int v = 0; v < target.Length; v++)
        {
            T halfRise = slopes[v] * T.Of(length / 2);
            T square = halfRise * halfRise;
            T series = T.MultiplyAdd(square, T.Of(length / 5040), T.Of(length / 120));
            series = T.MultiplyAdd(square, T.MultiplyAdd(square, series, T.Of(length / 6)), T.Of(length));
            target[v] = T.MultiplyAdd(Lanes.Exp(T.MultiplyAdd(slopes[v], T.Of(middle), levels[v])), series, target[v]);
        }
    }
}
