using MrlFast.Numerics;

namespace MrlFast.Regression.Additive;

/// <summary>
/// logit ρ(t, z) = f(z) + s(t) + Σ gⱼ(z) sⱼ(t): additive in the covariates, with a curve in time, and with the
/// smoothest products in time for the few covariates whose balance drifts most. It is linear in time between
/// <paramref name="Knots"/>, and flat beyond them.
/// </summary>
/// <param name="Steady">f.</param>
/// <param name="Knots">In time.</param>
/// <param name="AtKnots">The rest, at each knot.</param>
internal sealed record RiskSetPropensity(AdditivePredictor Steady, double[] Knots, AdditivePredictor[] AtKnots)
    : ICurves
{
    private const int Bands = 8,
        TimeDf = 5,
        MostDrifting = 6;

    /// <summary>
    /// A record's time is placed within a third of its band. With a drifting covariate's bins, that must fit in a byte.
    /// </summary>
    private const int Parts = 3,
        DriftBins = 10;

    public static RiskSetPropensity Fit(Subjects subjects, Covariate[] covariates, CancellationToken cancellation)
    {
        var time = new PersonTime(subjects, Bands);
        int[] owners = [.. time.Records.Select(record => record.Subject)];
        double[] responses = Array.ConvertAll(owners, i => subjects.Treatments[i]),
            weights = time.TreatmentWeights(subjects);
        var (slots, hats) = TimeSlots(time);
        var (margin, roughness) = SmoothMargin.Continuous(Margin.Time, time.Bounds, Math.Min(TimeDf, time.Bands));
        var atKnots = Matrix.Zeros(time.Bounds.Length, margin.Size);
        for (int k = 0; k < time.Bounds.Length; k++)
        {
            margin.Evaluate(time.Bounds[k], atKnots.Row(k));
        }

        var curves = VectorKernels.Best.Product(hats, atKnots);
        var mains = AdditivePredictor.Terms(subjects, covariates, Enumerable.Range(0, covariates.Length));
        var drifting = Drifting(subjects, covariates, owners, slots, curves, weights);
        BinnedTerm[] terms =
        [
            new(slots, curves, roughness),
            .. mains.Select(main => main.Term with { Bins = Array.ConvertAll(owners, i => main.Term.Bins[i]) }),
            .. drifting.Select(part => Product(part.Term, owners, slots, curves)),
        ];
        var (intercept, coefficients) = AdditiveRegression.Fit(terms, responses, weights, cancellation);
        AdditiveFunction[] steady =
        [
            .. mains.Select((main, m) => AdditiveFunction.Of(main.Margin, coefficients[1 + m])),
        ];
        int modes = Math.Min(2, margin.Size);
        return new(
            new(intercept, steady),
            time.Bounds,
            [
                .. time.Bounds.Select(
                    (_, k) =>
                        new AdditivePredictor(
                            VectorKernels.Best.Dot(atKnots.Row(k), coefficients[0]),
                            [
                                .. drifting.Select(
                                    (part, d) =>
                                        AdditiveFunction.Of(
                                            part.Margin,
                                            VectorKernels.Best.Product(
                                                new(coefficients[1 + mains.Length + d], part.Margin.Size, modes),
                                                atKnots.Row(k)
                                            )
                                        )
                                ),
                            ]
                        )
                ),
            ]
        );
    }

    public void Evaluate(Matrix subjects, double treatment, double[] times, Matrix ends)
    {
        var values = Scratch.Rent(Knots.Length + 1, subjects.Columns);
        for (int k = 0; k <= Knots.Length; k++)
        {
            (k < Knots.Length ? AtKnots[k] : Steady).Evaluate(subjects, values.Row(k));
        }

        for (int row = 0; row < ends.Rows; row++)
        {
            double time = Math.Clamp(times[(row + 1) / 2], Knots[0], Knots[^1]);
            int k = Axis.CellOf(Knots.AsSpan(1..^1), time);
            double share = (time - Knots[k]) / (Knots[k + 1] - Knots[k]);
            values.Row(Knots.Length).CopyTo(ends.Row(row));
            VectorKernels.Best.AddScaled(ends.Row(row), 1 - share, values.Row(k));
            VectorKernels.Best.AddScaled(ends.Row(row), share, values.Row(k + 1));
        }

        Scratch.Return(values);
    }

    /// <summary>
    /// Each record's slot, from the middle of its time at risk; and per slot, the weights of the knots on either side.
    /// </summary>
    private static (byte[] Slots, Matrix Hats) TimeSlots(PersonTime time)
    {
        var hats = Matrix.Zeros(time.Bands * Parts, time.Bounds.Length);
        for (int slot = 0; slot < hats.Rows; slot++)
        {
            hats[slot, slot / Parts + 1] = (slot % Parts + 1.0) / (Parts + 1);
            hats[slot, slot / Parts] = 1 - hats[slot, slot / Parts + 1];
        }

        double Middle(PersonTime.Record record) =>
            ((record.From + record.To) / 2 - time.Bounds[record.Band])
            / (time.Bounds[record.Band + 1] - time.Bounds[record.Band]);
        return (
            [
                .. time.Records.Select(record =>
                    (byte)(record.Band * Parts + (int)Math.Clamp(Middle(record) * (Parts + 1) - 0.5, 0, Parts - 1))
                ),
            ],
            hats
        );
    }

    /// <summary>
    /// The covariates whose covariance with the treatment has the strongest trend in time, each in a few coarse bins.
    /// </summary>
    private static (BinnedTerm Term, Margin Margin)[] Drifting(
        Subjects subjects,
        Covariate[] covariates,
        int[] owners,
        byte[] slots,
        Matrix curves,
        double[] weights
    )
    {
        double[] totals = new double[curves.Rows],
            treated = new double[curves.Rows],
            trends = new double[subjects.Count];
        for (int r = 0; r < owners.Length; r++)
        {
            totals[slots[r]] += weights[r];
            treated[slots[r]] += weights[r] * subjects.Treatments[owners[r]];
        }

        double centre = totals.Select((total, slot) => total * curves[slot, 0]).Sum() / totals.Sum();
        for (int r = 0; r < owners.Length; r++)
        {
            trends[owners[r]] +=
                weights[r]
                * (subjects.Treatments[owners[r]] - treated[slots[r]] / totals[slots[r]])
                * (curves[slots[r], 0] - centre);
        }

        double Drift(BinnedTerm term)
        {
            var sums = Matrix.Zeros(1, term.Design.Rows);
            for (int i = 0; i < trends.Length; i++)
            {
                sums[0, term.Bins[i]] += trends[i];
            }

            return VectorKernels.Best.Product(sums, term.Design).ToArray().Sum(sum => sum * sum);
        }

        return
        [
            .. covariates
                .Select(
                    (covariate, c) =>
                        covariate.Levels.Count > DriftBins
                            ? null
                            : BinnedTerm.For(c, covariate, subjects.Covariate(c), df: 2, DriftBins)
                )
                .OfType<(BinnedTerm Term, Margin Margin)>()
                .OrderByDescending(part => Drift(part.Term))
                .Take(MostDrifting),
        ];
    }

    /// <summary>A covariate's functions times the first two in time. All are penalised, the curved ones more.</summary>
    private static BinnedTerm Product(BinnedTerm term, int[] owners, byte[] slots, Matrix curves)
    {
        int modes = Math.Min(2, curves.Columns),
            size = term.Design.Columns * modes;
        var design = Matrix.Zeros(term.Design.Rows * curves.Rows, size);
        for (int bin = 0; bin < design.Rows; bin++)
        {
            for (int j = 0; j < size; j++)
            {
                design[bin, j] = term.Design[bin / curves.Rows, j / modes] * curves[bin % curves.Rows, j % modes];
            }
        }

        return new(
            [.. owners.Select((i, r) => (byte)(term.Bins[i] * curves.Rows + slots[r]))],
            design,
            [
                .. Enumerable
                    .Range(0, size)
                    .Select(j => (term.Roughness[j / modes] > term.Roughness[0] ? 4.0 : 1) * (j % modes > 0 ? 4 : 1)),
            ]
        );
    }
}
