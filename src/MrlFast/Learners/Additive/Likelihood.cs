using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MrlFast.Learners.Additive;

/// <summary>
/// The log-likelihood of rows whose linear predictor is η(t) = Σ ηₖ gₖ(t), for the functions g of a
/// <see cref="TimeBasis"/>. A row of weight ω adds ω [δ η(X) − ∫ exp η dt] to a hazard's, and
/// ω ∫ [D η − log(1 + exp η)] dt to a treatment's. The integrals take two Gauss nodes in each piece.
/// </summary>
internal sealed class Likelihood
{
    // The rows of the outcomes.
    private const int Entry = 0;
    private const int Exit = 1;
    private const int Response = 2;
    private const int Weight = 3;
    private const int OutcomeRows = 4;

    /// <summary>Keeps the rate of an event without follow-up finite, as a share of the mean follow-up.</summary>
    private const double LeastFollowUp = 1e-3;

    /// <summary>Keeps exp η finite in any unit of time.</summary>
    private const double LargestPredictor = 300;

    private static readonly double[] GaussNodes = [0.5 - Math.Sqrt(1.0 / 12), 0.5 + Math.Sqrt(1.0 / 12)];

    /// <summary>A column per row, and a cache line of zeros after the last.</summary>
    private readonly Matrix outcomes;

    /// <summary>Takes the knots' curvatures to those of each <see cref="Pair"/> of functions.</summary>
    private readonly Matrix pairsFromKnots;

    private Likelihood(Matrix outcomes, TimeBasis time, bool isPoisson)
    {
        (this.outcomes, Time, IsPoisson) = (outcomes, time, isPoisson);
        pairsFromKnots = PairsFromKnots(time.AtKnots);
    }

    public TimeBasis Time { get; }

    public bool IsPoisson { get; }

    public int Count => outcomes.Columns - Matrix.Line;

    /// <summary>
    /// The hazard of the event. The weights are scaled so that the events' sum to their effective number.
    /// </summary>
    public static Likelihood OfHazard(Subjects rows, TimeBasis time)
    {
        var hazard = Of(rows.Entries, rows.Exits, rows.Events, rows.Weights, time, isPoisson: true);
        var ofEvents = new double[rows.Count];
        VectorKernels.Best.Multiply(ofEvents, rows.Weights, rows.Events);
        double squares = VectorKernels.Best.Dot(ofEvents, ofEvents);
        hazard.ScaleWeights(squares > 0 ? ofEvents.Sum() / squares : rows.EffectiveScale(rows.Weights));
        return hazard;
    }

    /// <summary>The treatment of those at risk. The weights sum to the effective number of subjects.</summary>
    public static Likelihood OfTreatmentAtRisk(Subjects rows, TimeBasis time)
    {
        var treatment = Of(rows.Entries, rows.Exits, rows.Treatments, rows.Weights, time, isPoisson: false);
        treatment.ScaleWeights(rows.EffectiveScale(treatment.WeightedFollowUps()));
        return treatment;
    }

    /// <summary>The treatment whatever the time. A subject's rows share one weight, by their lengths.</summary>
    public static Likelihood OfTreatment(Subjects rows)
    {
        var treatment = Of(rows.Entries, rows.Exits, rows.Treatments, rows.Weights, TimeBasis.None, isPoisson: false);
        Span<double> entries = treatment.Row(Entry);
        Span<double> exits = treatment.Row(Exit);
        for (int first = 0, end; first < rows.Count; first = end)
        {
            end = rows.EndOfSubject(first);
            double whole = 0;
            for (int i = first; i < end; i++)
            {
                whole += exits[i] - entries[i];
            }

            for (int i = first; i < end; i++)
            {
                (entries[i], exits[i]) = (0, (exits[i] - entries[i]) / whole);
            }
        }

        treatment.ScaleWeights(rows.EffectiveScale(treatment.WeightedFollowUps()));
        return treatment;
    }

    /// <summary>The row of the curvatures that belongs to two functions of time.</summary>
    public static int Pair(int first, int second) =>
        Math.Max(first, second) * (Math.Max(first, second) + 1) / 2 + Math.Min(first, second);

    public Likelihood Select(int[] rows)
    {
        var selected = Matrix.Zeros(OutcomeRows, rows.Length + Matrix.Line);
        outcomes.Select([Entry, Exit, Response, Weight], rows).CopyTo(selected);
        return new(selected, Time, IsPoisson);
    }

    public void ScaleWeights(double factor)
    {
        foreach (ref double weight in Row(Weight))
        {
            weight *= factor;
        }
    }

    /// <summary>The log of the crude rate, or the log odds of treatment. Half a response keeps it finite.</summary>
    public double CrudeIntercept()
    {
        double[] exposures = WeightedFollowUps();
        double responses = VectorKernels.Best.Dot(Row(Response), IsPoisson ? Row(Weight) : exposures);
        return Math.Log((responses + 0.5) / (IsPoisson ? exposures.Sum() : exposures.Sum() - responses + 0.5));
    }

    /// <summary>The rows under that intercept alone.</summary>
    public Target CrudeTarget()
    {
        double intercept = CrudeIntercept();
        var predictors = new double[Count];
        for (int i = 0; i < predictors.Length; i++)
        {
            predictors[i] = intercept + (IsPoisson ? Math.Log(outcomes[Exit, i] - outcomes[Entry, i]) : 0);
        }

        return TargetOf(predictors);
    }

    /// <summary>The rows as a shift that is constant in time sees them, from the derivatives in such a shift.</summary>
    public Target TargetOf(double[] scores, double[] curvatures)
    {
        const double Least = 1e-9;
        var target = TargetOf(new double[Count]);
        var (responses, weights, predictors, _) = target;
        for (int i = 0; i < predictors.Length; i++)
        {
            double mean = Math.Max(
                Least,
                IsPoisson ? curvatures[i] / weights[i] : responses[i] - scores[i] / weights[i]
            );
            predictors[i] = Math.Log(IsPoisson ? mean : mean / Math.Max(Least, 1 - mean));
        }

        return target;
    }

    /// <summary>Returns the log-likelihood of a run of rows, and writes its derivatives.</summary>
    /// <param name="first">The first of the rows.</param>
    /// <param name="predictors">ηₖ, with a row for each function of time.</param>
    /// <param name="scores">The first derivatives, laid out likewise.</param>
    /// <param name="curvatures">Minus the second derivatives, with a row for each <see cref="Pair"/>.</param>
    public double Derive(int first, Matrix predictors, Matrix scores, Matrix curvatures)
    {
        var kernels = VectorKernels.Best;
        int knots = Time.Knots.Length;
        int count = predictors.Columns;
        var space = Scratch.RentAligned(4 * knots, Matrix.RoundUp(count, Matrix.Line));
        space.Clear();
        var atKnots = new AtKnots(
            space.RowRange(0, knots),
            space.RowRange(knots, knots),
            space.RowRange(2 * knots, 2 * knots - 1)
        );
        var logLikelihoods = space.Row(space.Rows - 1);
        kernels.AddProduct(atKnots.Predictors.ColumnRange(0, count), Time.AtKnots, predictors);
        for (int piece = 0; piece + 1 < knots; piece++)
        {
            AddPiece(piece, outcomes.ColumnRange(first, space.Columns), atKnots, Lanes(logLikelihoods));
        }

        scores.Clear();
        curvatures.Clear();
        kernels.AddProduct(scores, Time.AtKnots, atKnots.Scores.ColumnRange(0, count), transposeA: true);
        kernels.AddProduct(curvatures, pairsFromKnots, atKnots.Curvatures.ColumnRange(0, count));
        double logLikelihood = kernels.Dot(logLikelihoods[..count], Row(Weight).Slice(first, count));
        Scratch.Return(space);
        return logLikelihood;
    }

    private static Likelihood Of(
        ReadOnlySpan<double> entries,
        ReadOnlySpan<double> exits,
        ReadOnlySpan<double> responses,
        ReadOnlySpan<double> weights,
        TimeBasis time,
        bool isPoisson
    )
    {
        var outcomes = Matrix.Zeros(OutcomeRows, exits.Length + Matrix.Line);
        entries.CopyTo(outcomes.Row(Entry));
        responses.CopyTo(outcomes.Row(Response));
        weights.CopyTo(outcomes.Row(Weight));
        double meanFollowUp = (exits.ToArray().Sum() - entries.ToArray().Sum()) / exits.Length;
        double least = meanFollowUp > 0 ? LeastFollowUp * meanFollowUp : 1;
        for (int i = 0; i < exits.Length; i++)
        {
            outcomes[Exit, i] = exits[i] > entries[i] ? exits[i] : Math.BitIncrement(entries[i] + least);
        }

        return new(outcomes, time, isPoisson);
    }

    /// <summary>Column 2j is for knot j with itself, and 2j + 1 for it with the next.</summary>
    private static Matrix PairsFromKnots(Matrix atKnots)
    {
        var map = Matrix.Zeros(Pair(atKnots.Columns, 0), 2 * atKnots.Rows - 1);
        for (int k = 0; k < atKnots.Columns; k++)
        {
            for (int l = 0; l <= k; l++)
            {
                for (int column = 0; column < map.Columns; column++)
                {
                    var (left, right) = (column / 2, (column + 1) / 2);
                    double crossed = left == right ? 0 : atKnots[right, k] * atKnots[left, l];
                    map[Pair(k, l), column] = atKnots[left, k] * atKnots[right, l] + crossed;
                }
            }
        }

        return map;
    }

    private static Span<Vector<double>> Lanes(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    private Span<double> Row(int row) => outcomes.Row(row)[..Count];

    private Target TargetOf(double[] predictors) =>
        new(Row(Response).ToArray(), IsPoisson ? Row(Weight).ToArray() : WeightedFollowUps(), predictors, IsPoisson);

    private double[] WeightedFollowUps()
    {
        double[] followUps = Row(Exit).ToArray();
        VectorKernels.Best.AddScaled(followUps, -1, Row(Entry));
        VectorKernels.Best.Multiply(followUps, followUps, Row(Weight));
        return followUps;
    }

    /// <summary>At the position s from 0 to 1 in a piece, η = (1 − s) η(start) + s η(end).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPiece(int piece, Matrix run, AtKnots knots, Span<Vector<double>> logLikelihoods)
    {
        var entries = Lanes(run.Row(Entry));
        var exits = Lanes(run.Row(Exit));
        var responses = Lanes(run.Row(Response));
        var weights = Lanes(run.Row(Weight));
        var starts = Lanes(knots.Predictors.Row(piece));
        var ends = Lanes(knots.Predictors.Row(piece + 1));
        var startScores = Lanes(knots.Scores.Row(piece));
        var endScores = Lanes(knots.Scores.Row(piece + 1));
        var startCurvatures = Lanes(knots.Curvatures.Row(2 * piece));
        var crossCurvatures = Lanes(knots.Curvatures.Row(2 * piece + 1));
        var endCurvatures = Lanes(knots.Curvatures.Row(2 * piece + 2));

        var one = Vector<double>.One;
        var origin = new Vector<double>(Time.Knots[piece]);
        double perLength = 1 / (Time.Knots[piece + 1] - Time.Knots[piece]);
        var from = piece == 0 ? new(double.MinValue) : origin;
        var to = new Vector<double>(piece + 2 == Time.Knots.Length ? double.MaxValue : Time.Knots[piece + 1]);
        Vector<double> Position(Vector<double> time) => Vector.ClampNative((time - origin) * perLength, default, one);

        for (int v = 0; v < logLikelihoods.Length; v++)
        {
            var entered = Vector.ClampNative(entries[v], from, to);
            var length = Vector.ClampNative(exits[v], from, to) - entered;
            var rise = ends[v] - starts[v];
            if (IsPoisson)
            {
                var exitsHere = Vector.GreaterThan(exits[v], from) & Vector.LessThanOrEqual(exits[v], to);
                var events = Vector.ConditionalSelect(exitsHere, responses[v], Vector<double>.Zero);
                var position = Position(exits[v]);
                logLikelihoods[v] += events * (starts[v] + position * rise);
                startScores[v] += weights[v] * events * (one - position);
                endScores[v] += weights[v] * events * position;
            }

            foreach (double node in GaussNodes)
            {
                var position = Position(entered + length * node);
                var predictor = Vector.MinNative(starts[v] + position * rise, new(LargestPredictor));
                var odds = Vector.Exp(predictor);
                var mean = IsPoisson ? odds : odds / (one + odds);
                var share = length * 0.5;
                logLikelihoods[v] += share * (IsPoisson ? -odds : responses[v] * predictor - Vector.Log(one + odds));

                var score = weights[v] * share * (IsPoisson ? -mean : responses[v] - mean);
                var curvature = weights[v] * share * (IsPoisson ? mean : mean / (one + odds));
                startScores[v] += score * (one - position);
                endScores[v] += score * position;
                startCurvatures[v] += curvature * (one - position) * (one - position);
                crossCurvatures[v] += curvature * (one - position) * position;
                endCurvatures[v] += curvature * position * position;
            }
        }
    }

    /// <summary>A run's η at each knot, and the log-likelihood's derivatives in those values.</summary>
    private readonly record struct AtKnots(Matrix Predictors, Matrix Scores, Matrix Curvatures);
}
