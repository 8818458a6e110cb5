using MrlFast.Numerics;

namespace MrlFast.Learners.Hazards;

/// <summary>The log-likelihood of a model, and the score and information of some terms at it.</summary>
/// <param name="LogLikelihood">Of the model.</param>
/// <param name="Score">Per term asked about.</param>
/// <param name="Cross">A row per term asked about: its information with each term of the model.</param>
/// <param name="Own">Per term asked about: its information with itself.</param>
internal sealed record HazardDerivatives(double LogLikelihood, double[] Score, Matrix Cross, double[] Own);

/// <summary>
/// Sums the likelihood of a hazard regression and its derivatives over subjects, in runs that stay in cache, with a
/// subject in each lane (Kooperberg, Stone and Truong, 1995).
/// </summary>
/// <remarks>
/// With log λ = Σ βⱼ Bⱼ, a subject with weight ω and exit X adds ω [δ log λ(X) − ∫ λ dt] to the log-likelihood,
/// ω [δ Bⱼ(X) − ∫ Bⱼ λ dt] to the score, and ω ∫ Bᵢ Bⱼ λ dt to the information. Each term is a feature of the
/// covariates times a factor in time g, which is (knot − t)₊ or 1. Between knots the log hazard is linear, so all that
/// is needed is Cₘ(knot) = ∫ tᵐ λ dt over the follow-up before the knot, for m = 0, 1, 2.
/// </remarks>
internal sealed class HazardLikelihood
{
    /// <summary>Subjects in a run.</summary>
    private const int Run = 256;

    /// <summary>C₀, C₁ and C₂.</summary>
    private const int MomentsPerKnot = 3;

    /// <summary>The least time at risk, in scaled time, that an empty follow-up is given.</summary>
    private const double LeastFollowUp = 1e-3;

    // The rows of the follow-up: the scaled times, ω, and ω δ.
    private const int Entry = 0;
    private const int Exit = 1;
    private const int Weight = 2;
    private const int WeightedEvent = 3;
    private const int FollowUpRows = 4;

    private readonly VectorKernels kernels = VectorKernels.Best;

    // A column per subject, padded with columns of weight 0.
    private readonly Matrix followUp;
    private readonly Matrix variables;

    /// <summary>Per variable, its largest standardised value.</summary>
    private readonly double[] largest;

    /// <summary>The memory of a <see cref="Workspace"/>, kept between evaluations.</summary>
    private Matrix scratch;

    /// <param name="subjects">The sample.</param>
    /// <param name="columns">The variables of the terms.</param>
    /// <param name="timeScale">The unit of time.</param>
    public HazardLikelihood(Subjects subjects, HazardVariable[] columns, double timeScale)
    {
        Count = subjects.Count;
        int padded = Matrix.RoundUp(Count, Matrix.Line);
        variables = Matrix.Zeros(columns.Length, padded);
        largest = Array.ConvertAll(columns, column => column.Largest);
        for (int v = 0; v < columns.Length; v++)
        {
            columns[v].Write(subjects.Row(columns[v].Row), variables.Row(v));
        }

        followUp = Matrix.Zeros(FollowUpRows, padded);
        var entries = followUp.Row(Entry)[..Count];
        var exits = followUp.Row(Exit)[..Count];
        kernels.AddScaled(entries, 1 / timeScale, subjects.Entries);
        kernels.AddScaled(exits, 1 / timeScale, subjects.Exits);
        LengthenEmptyFollowUps(entries, exits);
        subjects.Weights.CopyTo(followUp.Row(Weight));
        kernels.Multiply(followUp.Row(WeightedEvent)[..Count], subjects.Weights, subjects.Events);
    }

    public int Count { get; }

    /// <summary>
    /// A variable's standardised values, or for <see cref="Hinge.Time"/> the scaled times of the events.
    /// </summary>
    public double[] Values(int variable)
    {
        if (variable != Hinge.Time)
        {
            return variables.Row(variable)[..Count].ToArray();
        }

        var withEvents = Enumerable.Range(0, Count).Where(i => followUp[WeightedEvent, i] > 0);
        return [.. withEvents.Select(i => followUp[Exit, i])];
    }

    /// <summary>About the largest size of a term, so that its coefficient times this is a log hazard ratio.</summary>
    public double SizeOf(HazardTerm term)
    {
        double Size(Hinge factor) =>
            factor.IsLinear ? 1
            : factor.IsTime ? factor.Knot
            : largest[factor.Variable] - factor.Knot;
        return Size(term.First) * Size(term.Second);
    }

    /// <summary>One pass over the subjects.</summary>
    /// <param name="model">The terms of the log hazard, which include the constant.</param>
    /// <param name="coefficients">Theirs.</param>
    /// <param name="asked">
    /// The terms whose derivatives are wanted. If this is the array <paramref name="model"/> itself, then
    /// <see cref="HazardDerivatives.Own"/> is left at 0: it is the diagonal of <see cref="HazardDerivatives.Cross"/>.
    /// </param>
    public HazardDerivatives Evaluate(HazardTerm[] model, double[] coefficients, HazardTerm[] asked)
    {
        var terms = new TermsByKnot(model, asked);
        int rows = Workspace.RowsFor(terms);
        if (scratch.Rows < rows)
        {
            // Twice the need, since a search's models keep growing.
            scratch = Matrix.Zeros(2 * rows, Run);
        }

        // A row per term asked about, in order of knot: its information with the model's terms, and then its score.
        var sums = Matrix.Zeros(asked.Length, model.Length + 1);
        var own = new double[asked.Length];
        double logLikelihood = 0;
        for (int first = 0; first < followUp.Columns; first += Run)
        {
            int length = Math.Min(Run, followUp.Columns - first);
            var run = new Workspace(
                terms,
                followUp.ColumnRange(first, length),
                variables.ColumnRange(first, length),
                scratch.ColumnRange(0, length)
            );
            WriteModel(terms, coefficients, run);
            logLikelihood += Integrate(terms.Knots, run);
            AddDerivatives(terms, run, sums, own);
        }

        var score = new double[asked.Length];
        var cross = Matrix.Zeros(asked.Length, model.Length);
        for (int a = 0; a < asked.Length; a++)
        {
            sums.Row(a)[..model.Length].CopyTo(cross.Row(terms.AskedOrder[a]));
            score[terms.AskedOrder[a]] = sums[a, model.Length];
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
            if (exits[i] > entries[i])
            {
                shortest = Math.Min(shortest, exits[i] - entries[i]);
            }
        }

        double length = Math.Max(shortest / 2, LeastFollowUp);
        for (int i = 0; i < exits.Length; i++)
        {
            if (exits[i] == entries[i])
            {
                exits[i] += length;
            }
        }
    }

    /// <summary>Fills the model's features, and each knot's multiplier.</summary>
    private void WriteModel(TermsByKnot terms, double[] coefficients, in Workspace run)
    {
        run.Multipliers.Clear();
        for (int j = 0; j < terms.Model.Length; j++)
        {
            HazardModel.Feature(terms.Model[j], run.Variables, run.Features.Row(j), run.Spare.Row(0));
            kernels.AddScaled(run.Multipliers.Row(terms.ModelKnots[j]), coefficients[j], run.Features.Row(j));
        }
    }

    /// <summary>Fills each knot's event term and moments, and returns the run's log-likelihood.</summary>
    private double Integrate(double[] knots, in Workspace run)
    {
        // After the last hinge the log hazard is level. Going back in time, each knot adds its hinge to the line.
        int constant = knots.Length - 1;
        var level = run.Spare.Row(0);
        var slope = run.Spare.Row(1);
        run.Multipliers.Row(constant).CopyTo(level);
        slope.Clear();

        var entries = run.FollowUp.Row(Entry);
        var exits = run.FollowUp.Row(Exit);
        run.FollowUp.Row(WeightedEvent).CopyTo(run.Events.Row(constant));
        run.Moments.Clear();
        double logLikelihood = 0;
        for (int k = constant; k >= 0; k--)
        {
            var multipliers = run.Multipliers.Row(k);
            var events = run.Events.Row(k);
            if (k < constant)
            {
                kernels.AddScaled(level, knots[k], multipliers);
                kernels.AddScaled(slope, -1, multipliers);
                kernels.Hinge(events, exits, knots[k], -1);
                kernels.Multiply(events, events, run.Events.Row(constant));
            }

            logLikelihood += kernels.Dot(events, multipliers);
            double from = k > 0 ? knots[k - 1] : 0;
            kernels.AddExponentialMoments(run.MomentsOf(k), level, slope, entries, exits, from, knots[k]);
        }

        // So far each knot has the moments since the knot before. Weight them, and sum them from time 0.
        var weights = run.FollowUp.Row(Weight);
        for (int k = 0; k < knots.Length; k++)
        {
            var moments = run.MomentsOf(k);
            logLikelihood -= kernels.Dot(moments.Row(0), weights);
            for (int power = 0; power < MomentsPerKnot; power++)
            {
                kernels.Multiply(moments.Row(power), moments.Row(power), weights);
                if (k > 0)
                {
                    kernels.AddScaled(moments.Row(power), 1, run.MomentsOf(k - 1).Row(power));
                }
            }
        }

        return logLikelihood;
    }

    /// <summary>Adds the run's sums. Terms with the same knot share their integrals, and one matrix product.</summary>
    private void AddDerivatives(TermsByKnot terms, in Workspace run, Matrix sums, double[] own)
    {
        int start = 0;
        while (start < terms.Asked.Length)
        {
            int knot = terms.AskedKnots[start];
            int end = Array.LastIndexOf(terms.AskedKnots, knot) + 1;
            WritePartners(terms, knot, run);
            for (int a = start; a < end; a++)
            {
                int term = terms.AskedOrder[a];
                var feature = run.AskedFeatures.Row(a);
                if (terms.Asked == terms.Model)
                {
                    run.Features.Row(term).CopyTo(feature);
                }
                else
                {
                    var spare = run.Spare.Row(0);
                    HazardModel.Feature(terms.Asked[term], run.Variables, feature, spare);
                    kernels.Multiply(spare, feature, run.Integrals.Row(knot));
                    own[term] += kernels.Dot(spare, feature);
                }
            }

            int count = end - start;
            kernels.AddDots(sums.RowRange(start, count), run.AskedFeatures.RowRange(start, count), run.Partners);
            start = end;
        }
    }

    /// <summary>Fills the integrals and the partners for the terms asked about that have this knot.</summary>
    private void WritePartners(TermsByKnot terms, int knot, in Workspace run)
    {
        for (int other = 0; other < terms.Knots.Length; other++)
        {
            if (other == knot || terms.ModelKnots.Contains(other))
            {
                IntegrateProduct(
                    terms.Knots,
                    Math.Min(knot, other),
                    Math.Max(knot, other),
                    run,
                    run.Integrals.Row(other)
                );
            }
        }

        for (int j = 0; j < terms.Model.Length; j++)
        {
            kernels.Multiply(run.Partners.Row(j), run.Features.Row(j), run.Integrals.Row(terms.ModelKnots[j]));
        }

        int constant = terms.Knots.Length - 1;
        var residuals = run.Partners.Row(terms.Model.Length);
        run.Events.Row(knot).CopyTo(residuals);
        kernels.AddScaled(residuals, -1, run.Integrals.Row(constant));
    }

    /// <summary>
    /// ω ∫ g g′ λ dt for two knots' factors in time. Their product is a polynomial up to the earlier knot, and 0 after
    /// it.
    /// </summary>
    private void IntegrateProduct(double[] knots, int earlier, int later, in Workspace run, Span<double> target)
    {
        int constant = knots.Length - 1;
        ReadOnlySpan<double> polynomial =
            earlier == constant ? [1]
            : later == constant ? [knots[earlier], -1]
            : [knots[earlier] * knots[later], -knots[earlier] - knots[later], 1];
        var moments = run.MomentsOf(earlier);
        target.Clear();
        for (int power = 0; power < polynomial.Length; power++)
        {
            kernels.AddScaled(target, polynomial[power], moments.Row(power));
        }
    }

    /// <summary>One evaluation's terms, and the knots in time that they have.</summary>
    private sealed class TermsByKnot
    {
        public TermsByKnot(HazardTerm[] model, HazardTerm[] asked)
        {
            Model = model;
            Asked = asked;
            double[] knots = [.. model.Concat(asked).Select(term => Math.Min(term.TimeKnot, double.MaxValue))];
            Knots = Quantiles.Distinct(Quantiles.Sorted(knots));
            ModelKnots = Array.ConvertAll(model, KnotOf);
            AskedKnots = Array.ConvertAll(asked, KnotOf);
            AskedOrder = [.. Enumerable.Range(0, asked.Length)];
            Array.Sort(AskedKnots, AskedOrder);
        }

        public HazardTerm[] Model { get; }

        public HazardTerm[] Asked { get; }

        /// <summary>
        /// Ascending. The last is beyond all times, and stands for the terms that are constant in time.
        /// </summary>
        public double[] Knots { get; }

        /// <summary>Per term of the model, the index of its knot.</summary>
        public int[] ModelKnots { get; }

        /// <summary>The indices of the terms asked about, in order of knot.</summary>
        public int[] AskedOrder { get; }

        /// <summary>The indices of their knots, in that order.</summary>
        public int[] AskedKnots { get; }

        private int KnotOf(HazardTerm term) => Axis.CellOf(Knots, term.TimeKnot) - 1;
    }

    /// <summary>A run of subjects, a column each, and the rows that are computed for them.</summary>
    private readonly struct Workspace
    {
        private const int SpareRows = 2;

        public Workspace(TermsByKnot terms, Matrix followUp, Matrix variables, Matrix scratch)
        {
            int used = 0;
            Matrix Take(int rows)
            {
                var taken = scratch.RowRange(used, rows);
                used += rows;
                return taken;
            }

            FollowUp = followUp;
            Variables = variables;
            Features = Take(terms.Model.Length);
            Partners = Take(terms.Model.Length + 1);
            AskedFeatures = Take(terms.Asked.Length);
            Multipliers = Take(terms.Knots.Length);
            Events = Take(terms.Knots.Length);
            Moments = Take(MomentsPerKnot * terms.Knots.Length);
            Integrals = Take(terms.Knots.Length);
            Spare = Take(SpareRows);
        }

        public Matrix FollowUp { get; }

        public Matrix Variables { get; }

        /// <summary>Per term of the model.</summary>
        public Matrix Features { get; }

        /// <summary>
        /// What an asked term's feature is summed against. Per term of the model, its feature times its integral, which
        /// gives the information; and then ω [δ g(X) − ∫ g λ dt], which gives the score.
        /// </summary>
        public Matrix Partners { get; }

        /// <summary>Per term asked about, in order of knot.</summary>
        public Matrix AskedFeatures { get; }

        /// <summary>Per knot: the coefficient of its g in the log hazard, Σ βⱼ featureⱼ over its terms.</summary>
        public Matrix Multipliers { get; }

        /// <summary>Per knot: ω δ g(X).</summary>
        public Matrix Events { get; }

        /// <summary>Per knot: ω C₀, ω C₁ and ω C₂.</summary>
        public Matrix Moments { get; }

        /// <summary>Per knot: ω ∫ g g′ λ dt, where g′ belongs to the asked terms at hand.</summary>
        public Matrix Integrals { get; }

        public Matrix Spare { get; }

        public static int RowsFor(TermsByKnot terms)
        {
            int perTerm = 2 * terms.Model.Length + 1 + terms.Asked.Length;
            int perKnot = (MomentsPerKnot + 3) * terms.Knots.Length;
            return perTerm + perKnot + SpareRows;
        }

        public Matrix MomentsOf(int knot) => Moments.RowRange(MomentsPerKnot * knot, MomentsPerKnot);
    }
}
