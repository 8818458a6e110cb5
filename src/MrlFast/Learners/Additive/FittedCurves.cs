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

    private readonly TimeBasis time;
    private readonly double meanTreatment;

    // Per function of time: its multiplier at the mean treatment, and that multiplier's slope in the treatment.
    private readonly Multiplier[] levels;
    private readonly Multiplier[] slopes;

    public FittedCurves(Design design, double[] coefficients, TimeBasis time)
    {
        (this.time, meanTreatment) = (time, design.MeanTreatment);
        var columns = design.Columns.Zip(coefficients).ToLookup(pair => (pair.First.Time, pair.First.ByArm));
        levels = [.. Enumerable.Range(0, time.Functions).Select(k => Multiplier.Of(columns[(k, false)]))];
        slopes = [.. Enumerable.Range(0, time.Functions).Select(k => Multiplier.Of(columns[(k, true)]))];
    }

    /// <summary>Takes each subject who trained it out of their own values.</summary>
    public LeaveOneOut? LeftOut { get; init; }

    public double[] Knots => time.Bends;

    /// <summary>Its steady main effects, at the mean treatment.</summary>
    public AdditivePredictor MainEffects =>
        new(levels[0].Constant, [.. levels[0].Functions.OfType<AdditiveFunction>()]);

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
            double baseline = 0;
            for (int k = 0; k < functions.Length; k++)
            {
                baseline += functions[k] * (levels[k].Constant + (treatment - meanTreatment) * slopes[k].Constant);
            }

            ends.Row(row).Fill(baseline);
            for (int k = 0; k < multipliers.Rows; k++)
            {
                VectorKernels.Best.AddScaled(ends.Row(row), functions[k], multipliers.Row(k));
            }
        }
    }

    private sealed record Multiplier(double Constant, IFunction[] Functions)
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

            var kept = byTerm.Where(pair => pair.Value.Max(Math.Abs) > Negligible);
            return new(constant, [.. kept.Select(pair => pair.Key.Combine(pair.Value))]);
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
