using MrlFast.Numerics;

namespace MrlFast.Regression.Hazards;

/// <summary>The log-likelihood of a model, and the score and information of some terms at it.</summary>
/// <param name="LogLikelihood">Of the model.</param>
/// <param name="Score">Per term asked about.</param>
/// <param name="Cross">A row per term asked about: its information with each term of the model.</param>
/// <param name="Own">Per term asked about: its information with itself.</param>
internal sealed record HazardDerivatives(double LogLikelihood, double[] Score, Matrix Cross, double[] Own);

/// <summary>
/// Sums the likelihood of a hazard regression and its derivatives over subjects, in runs that stay in cache, with a
/// subject in each lane. Between time knots the log hazard is linear, so all that is needed is Cₘ(k) = ∫₀ᵏ tᵐ λ dt.
/// </summary>
internal sealed class HazardLikelihood
{
    private const int Run = 256;
    private const int Entry = 0,
        Exit = 1,
        Weight = 2,
        WeightedEvent = 3;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly Matrix followUp,
        variables;
    private Matrix scratch;

    public HazardLikelihood(Subjects subjects, HazardVariable[] columns, double timeScale)
    {
        int padded = Matrix.RoundUp(subjects.Count, Matrix.Line);
        (followUp, variables, Count) = (Matrix.Zeros(4, padded), Matrix.Zeros(columns.Length, padded), subjects.Count);
        for (int v = 0; v < columns.Length; v++)
        {
            columns[v].Write(subjects.Row(columns[v].Row), variables.Row(v));
        }

        subjects.Weights.CopyTo(followUp.Row(Weight));
        kernels.AddScaled(followUp.Row(Entry)[..Count], 1 / timeScale, subjects.Entries);
        kernels.AddScaled(followUp.Row(Exit)[..Count], 1 / timeScale, subjects.Exits);
        kernels.Multiply(followUp.Row(WeightedEvent)[..Count], subjects.Weights, subjects.Events);
        LengthenEmptyFollowUps(followUp.Row(Entry)[..Count], followUp.Row(Exit)[..Count]);
    }

    public int Count { get; }

    /// <summary>
    /// A variable's standardised values, or for <see cref="Hinge.Time"/> the scaled times of the events.
    /// </summary>
    public double[] Values(int variable) =>
        variable == Hinge.Time
            ? [.. Enumerable.Range(0, Count).Where(i => followUp[WeightedEvent, i] > 0).Select(i => followUp[Exit, i])]
            : variables.Row(variable)[..Count].ToArray();

    public HazardDerivatives Evaluate(HazardTerm[] model, double[] coefficients, HazardTerm[] asked)
    {
        // The last "knot" is infinity, and stands for the terms that are constant in time.
        double[] knots = Quantiles.Distinct(
            Quantiles.Sorted(
                Array.ConvertAll<HazardTerm, double>([.. model, .. asked], term =>
                    Math.Min(term.TimeKnot, double.MaxValue)
                )
            )
        );
        int KnotOf(HazardTerm term) => Math.Min(Axis.CellOf(knots, term.TimeKnot), knots.Length) - 1;
        int[] modelKnots = Array.ConvertAll(model, KnotOf),
            askedKnots = Array.ConvertAll(asked, KnotOf),
            order = [.. Enumerable.Range(0, asked.Length)];
        Array.Sort(askedKnots, order);

        int size = model.Length,
            count = knots.Length,
            rows = 2 * size + 1 + asked.Length + 6 * count + 3;
        scratch = scratch.Rows < rows ? Matrix.Zeros(2 * rows, Run) : scratch;
        var sums = Matrix.Zeros(asked.Length, size + 1);
        var own = new double[asked.Length];
        double logLikelihood = 0;
        for (int first = 0; first < followUp.Columns; first += Run)
        {
            int length = Math.Min(Run, followUp.Columns - first),
                used = 0;
            Matrix Take(int taken) => scratch.Slice((used += taken) - taken, taken, 0, length);
            Matrix times = followUp.ColumnRange(first, length),
                x = variables.ColumnRange(first, length);
            Matrix features = Take(size),
                weighted = Take(size + 1),
                others = Take(asked.Length),
                multipliers = Take(count),
                events = Take(count);
            Matrix moments = Take(3 * count),
                products = Take(count),
                spare = Take(3);

            multipliers.Clear();
            for (int j = 0; j < size; j++)
            {
                HazardModel.Feature(model[j], x, features.Row(j), spare.Row(0));
                kernels.AddScaled(multipliers.Row(modelKnots[j]), coefficients[j], features.Row(j));
            }

            logLikelihood += Integrate(knots, times, multipliers, events, moments, spare);
            for (int start = 0, end; start < asked.Length; start = end)
            {
                int k = askedKnots[start];
                end = Array.LastIndexOf(askedKnots, k) + 1;
                for (int l = 0; l < count; l++)
                {
                    if (l == k || modelKnots.Contains(l))
                    {
                        Product(knots, Math.Min(k, l), Math.Max(k, l), moments, products.Row(l));
                    }
                }

                for (int j = 0; j < size; j++)
                {
                    kernels.Multiply(weighted.Row(j), features.Row(j), products.Row(modelKnots[j]));
                }

                events.Row(k).CopyTo(weighted.Row(size));
                kernels.AddScaled(weighted.Row(size), -1, products.Row(count - 1));
                for (int a = start; a < end && asked != model; a++)
                {
                    HazardModel.Feature(asked[order[a]], x, others.Row(a), spare.Row(0));
                    kernels.Multiply(spare.Row(0), others.Row(a), products.Row(k));
                    own[order[a]] += kernels.Dot(spare.Row(0), others.Row(a));
                }

                for (int a = start; a < end && asked == model; a++)
                {
                    features.Row(order[a]).CopyTo(others.Row(a));
                }

                kernels.AddDots(sums.RowRange(start, end - start), others.RowRange(start, end - start), weighted);
            }
        }

        var (score, cross) = (new double[asked.Length], Matrix.Zeros(asked.Length, size));
        for (int a = 0; a < asked.Length; a++)
        {
            sums.Row(a)[..size].CopyTo(cross.Row(order[a]));
            score[order[a]] = sums[a, size];
        }

        return new(logLikelihood, score, cross, own);
    }

    /// <summary>
    /// An event with no time at risk would let the likelihood grow without bound, so here it gets half the shortest
    /// follow-up, or a little more.
    /// </summary>
    private static void LengthenEmptyFollowUps(ReadOnlySpan<double> entries, Span<double> exits)
    {
        double shortest = 1;
        for (int i = 0; i < exits.Length; i++)
        {
            shortest = exits[i] > entries[i] ? Math.Min(shortest, exits[i] - entries[i]) : shortest;
        }

        for (int i = 0; i < exits.Length; i++)
        {
            exits[i] += exits[i] == entries[i] ? Math.Max(shortest / 2, 1e-3) : 0;
        }
    }

    /// <summary>
    /// Fills each knot's weighted event term and its C₀, C₁ and C₂, and returns the run's log-likelihood.
    /// </summary>
    private double Integrate(
        double[] knots,
        Matrix times,
        Matrix multipliers,
        Matrix events,
        Matrix moments,
        Matrix spare
    )
    {
        int last = knots.Length - 1;
        Span<double> level = spare.Row(0),
            slope = spare.Row(1);
        multipliers.Row(last).CopyTo(level);
        slope.Clear();
        moments.Clear();
        times.Row(WeightedEvent).CopyTo(events.Row(last));
        double logLikelihood = 0;
        for (int k = last; k >= 0; k--)
        {
            if (k < last)
            {
                kernels.AddScaled(level, knots[k], multipliers.Row(k));
                kernels.AddScaled(slope, -1, multipliers.Row(k));
                kernels.Hinge(events.Row(k), times.Row(Exit), knots[k], -1);
                kernels.Multiply(events.Row(k), events.Row(k), events.Row(last));
            }

            logLikelihood += kernels.Dot(events.Row(k), multipliers.Row(k));
            kernels.AddExponentialMoments(
                moments.RowRange(3 * k, 3),
                level,
                slope,
                times.Row(Entry),
                times.Row(Exit),
                k > 0 ? knots[k - 1] : 0,
                knots[k]
            );
        }

        for (int row = 0; row < moments.Rows; row++)
        {
            logLikelihood -= row % 3 == 0 ? kernels.Dot(moments.Row(row), times.Row(Weight)) : 0;
            kernels.Multiply(moments.Row(row), moments.Row(row), times.Row(Weight));
            if (row >= 3)
            {
                kernels.AddScaled(moments.Row(row), 1, moments.Row(row - 3));
            }
        }

        return logLikelihood;
    }

    /// <summary>∫ gₖ gₗ λ dt for k ≤ l, where g is (knot − t)₊, or 1 for the last.</summary>
    private void Product(double[] knots, int k, int l, Matrix moments, Span<double> target)
    {
        int last = knots.Length - 1;
        target.Clear();
        ReadOnlySpan<double> polynomial =
            k == last ? [1]
            : l == last ? [knots[k], -1]
            : [knots[k] * knots[l], -knots[k] - knots[l], 1];
        for (int power = 0; power < polynomial.Length; power++)
        {
            kernels.AddScaled(target, polynomial[power], moments.Row(3 * k + power));
        }
    }
}
