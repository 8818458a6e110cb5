namespace MrlFast.Learners.Additive;

/// <summary>
/// A fitted regression: Σ gₖ(t) [aₖ(z) + D bₖ(z)], over the functions g of a <see cref="TimeBasis"/>.
/// </summary>
internal sealed record FittedCurves : ICurves
{
    /// <summary>Only the constant and the trend multiply covariates.</summary>
    private const int WithCovariates = TimeBasis.FirstRamp;

    /// <summary>A term whose coefficients have all shrunk below this is not worth evaluating in every pass.</summary>
    private const double Negligible = 1e-3;

    /// <summary>
    /// An error of 3% in a hazard that is the same for all, which the estimating equations bear easily.
    /// </summary>
    private const double SlightBend = 0.03;

    private readonly TimeBasis time;
    private readonly double meanTreatment;

    // Per function of time: its multiplier at the mean treatment, and that multiplier's slope in the treatment.
    private readonly Multiplier[] levels;
    private readonly Multiplier[] slopes;

    public FittedCurves(Design design, double[] coefficients, TimeBasis time)
    {
        (this.time, meanTreatment) = (time, design.MeanTreatment);
        Knots = time.Bends;
        bool[] inUse = TermsInUse(design, coefficients);
        var columns = design
            .Columns.Zip(coefficients)
            .Where((pair, c) => pair.First.Term is null || inUse[c])
            .ToLookup(pair => (pair.First.Time, pair.First.ByArm));
        levels = [.. Enumerable.Range(0, time.Functions).Select(k => Multiplier.Of(columns[(k, false)]))];
        slopes = [.. Enumerable.Range(0, time.Functions).Select(k => Multiplier.Of(columns[(k, true)]))];
    }

    /// <summary>Takes each subject who trained it out of their own values.</summary>
    public LeaveOneOut? LeftOut { get; init; }

    public double[] Knots { get; private init; }

    /// <summary>Its steady main effects, at the mean treatment.</summary>
    public AdditivePredictor MainEffects =>
        new(levels[0].Constant, [.. levels[0].Functions.OfType<AdditiveFunction>()]);

    /// <summary>Per column: whether it belongs to a covariate's term that the curves evaluate.</summary>
    public static bool[] TermsInUse(Design design, double[] coefficients)
    {
        var sizes = design
            .Columns.Zip(coefficients)
            .ToLookup(pair => (pair.First.Term, pair.First.Time, pair.First.ByArm), pair => Math.Abs(pair.Second));
        bool IsInUse(Column column) =>
            column.Term is not null && sizes[(column.Term, column.Time, column.ByArm)].Max() > Negligible;
        return [.. design.Columns.Select(IsInUse)];
    }

    /// <summary>
    /// Without the knots at which the curves hardly bend, since each knot lengthens every pass over the cohort. The
    /// curves are then read as straight between the others.
    /// </summary>
    public FittedCurves Straightened()
    {
        // Both arms' baselines, and the trend for a subject whose covariates give it a large multiplier.
        double trend = time.Functions > 1 ? 2 * levels[TimeBasis.Trend].Size : 0;
        double[] At(double t) =>
            [Baseline(0, time.At(t)), Baseline(1, time.At(t)), trend * time.At(t)[TimeBasis.Trend]];
        double Gap(double from, double t, double to) =>
            At(from)
                .Zip(At(t), At(to))
                .Max(own => Math.Abs(double.Lerp(own.First, own.Third, (t - from) / (to - from)) - own.Second));

        double[] all = time.Knots[..^1];
        List<double> kept = [all[0]];
        for (int k = 1; k < all.Length; k++)
        {
            bool Strays(double t) => t > kept[^1] && Gap(kept[^1], t, all[k + 1]) > SlightBend;
            kept.AddRange(k + 1 == all.Length || all[..(k + 1)].Any(Strays) ? [all[k]] : []);
        }

        return this with
        {
            Knots = [.. Knots.Intersect(kept)],
        };
    }

    public void Evaluate(Matrix subjects, double[] times, Matrix control, Matrix? treated)
    {
        var kernels = VectorKernels.Best;
        int varying = Math.Min(WithCovariates, time.Functions);
        var space = Scratch.RentAligned(2 * varying, subjects.Columns);
        var (multipliers, changes) = (space.RowRange(0, varying), space.RowRange(varying, varying));
        for (int k = 0; k < varying; k++)
        {
            levels[k].Write(subjects, multipliers.Row(k));
            slopes[k].Write(subjects, changes.Row(k));
        }

        kernels.AddScaled(multipliers, -meanTreatment, changes);
        LeftOut?.AddTo(multipliers.Row(TimeBasis.Steady), changes.Row(TimeBasis.Steady), subjects);
        WriteArm(0, multipliers, times, control);
        if (treated is { } ends)
        {
            kernels.AddScaled(multipliers, 1, changes);
            WriteArm(1, multipliers, times, ends);
        }

        Scratch.Return(space);
    }

    private double Baseline(double treatment, double[] functions) =>
        functions
            .Select((value, k) => value * (levels[k].Constant + (treatment - meanTreatment) * slopes[k].Constant))
            .Sum();

    private void WriteArm(double treatment, Matrix multipliers, double[] times, Matrix ends)
    {
        for (int row = 0; row < ends.Rows; row++)
        {
            if (row > 0 && (row % 2 == 0 || time.Functions == 1))
            {
                ends.Row(row - 1).CopyTo(ends.Row(row));
                continue;
            }

            double[] functions = time.At(ICurves.TimeOfRow(times, row));
            ends.Row(row).Fill(Baseline(treatment, functions));
            for (int k = 0; k < multipliers.Rows; k++)
            {
                VectorKernels.Best.AddScaled(ends.Row(row), functions[k], multipliers.Row(k));
            }
        }
    }

    /// <summary>Its size is about the standard deviation of the functions' sum.</summary>
    private sealed record Multiplier(double Constant, IFunction[] Functions, double Size)
    {
        public static Multiplier Of(IEnumerable<(Column Column, double Coefficient)> columns)
        {
            var byTerm = new Dictionary<Term, double[]>();
            double constant = 0;
            foreach (var (column, coefficient) in columns)
            {
                if (column.Term is { } term)
                {
                    byTerm.TryAdd(term, new double[term.Size]);
                    byTerm[term][column.Function] = coefficient;
                }
                else
                {
                    constant = coefficient;
                }
            }

            return new(
                constant,
                [.. byTerm.Select(pair => pair.Key.Combine(pair.Value))],
                Math.Sqrt(byTerm.Values.Sum(own => VectorKernels.Best.Dot(own, own)))
            );
        }

        /// <summary>Without the constant.</summary>
        public void Write(Matrix subjects, Span<double> values)
        {
            values.Clear();
            foreach (var function in Functions)
            {
                function.AddTo(values, subjects);
            }
        }
    }
}
