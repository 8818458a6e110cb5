using MrlFast.Numerics;

namespace MrlFast.Learners.Additive;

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
    /// <summary>
    /// The most bands of time. A subject has a record in each that they reach, so the cost grows with them.
    /// </summary>
    private const int Bands = 8;

    /// <summary>The most functions in s.</summary>
    private const int TimeDf = 5;

    // The products: how many covariates have one, and how many of the smoothest functions each factor has.
    private const int MostDrifting = 6;
    private const int DriftDf = 2;
    private const int DriftTimeDf = 2;

    /// <summary>A product's penalty is this many times greater for each of its factors that is curved.</summary>
    private const double CurvedPenalty = 4;

    // A record's time is placed in one of its band's slots. A product has a bin for each slot and each of the
    // covariate's bins, so Bands · SlotsPerBand · DriftBins must fit in a byte.
    private const int SlotsPerBand = 3;
    private const int DriftBins = 10;

    /// <summary>A logistic regression of the treatment over records of person-time.</summary>
    public static RiskSetPropensity Fit(
        Subjects subjects,
        Covariate[] covariates,
        PenaltyForm shrinkage,
        CancellationToken cancellation
    )
    {
        var time = new PersonTime(subjects, Bands);
        int[] owners = [.. time.Records.Select(record => record.Subject)];
        double[] responses = Array.ConvertAll(owners, owner => subjects.Treatments[owner]);
        double[] weights = time.TreatmentWeights(subjects);

        var (timeTerm, timeAtKnots) = TimeTerm(time);
        var mains = AdditivePredictor.Terms(subjects, covariates, shrinkage);
        double[] trends = Trends(subjects, owners, timeTerm, weights);
        var drifting = Drifting(subjects, covariates, trends);
        BinnedTerm[] terms =
        [
            timeTerm,
            .. mains.Select(main => OverRecords(main.Term, owners)),
            .. drifting.Select(part => Product(part.Term, owners, timeTerm)),
        ];

        var (intercept, coefficients) = AdditiveRegression.Fit(
            terms,
            responses,
            weights,
            cancellation,
            shrinkage: shrinkage
        );
        double[] ofTime = coefficients[0];
        double[][] ofMains = coefficients[1..(1 + mains.Length)];
        double[][] ofProducts = coefficients[(1 + mains.Length)..];

        var atKnots = new AdditivePredictor[time.Bounds.Length];
        for (int k = 0; k < atKnots.Length; k++)
        {
            atKnots[k] = AtTime(timeAtKnots.Row(k), ofTime, drifting, ofProducts);
        }

        return new(AdditivePredictor.Of(intercept, mains, ofMains), time.Bounds, atKnots);
    }

    public void Evaluate(Matrix subjects, double treatment, double[] times, Matrix ends)
    {
        // A row for each knot, and then one for the steady part.
        var values = Scratch.Rent(Knots.Length + 1, subjects.Columns);
        for (int k = 0; k < Knots.Length; k++)
        {
            AtKnots[k].Evaluate(subjects, values.Row(k));
        }

        var steady = values.Row(Knots.Length);
        Steady.Evaluate(subjects, steady);

        for (int row = 0; row < ends.Rows; row++)
        {
            double time = Math.Clamp(ICurves.TimeOfRow(times, row), Knots[0], Knots[^1]);
            int before = Axis.CellOf(Knots.AsSpan(1..^1), time);
            double share = (time - Knots[before]) / (Knots[before + 1] - Knots[before]);
            var logits = ends.Row(row);
            steady.CopyTo(logits);
            VectorKernels.Best.AddScaled(logits, 1 - share, values.Row(before));
            VectorKernels.Best.AddScaled(logits, share, values.Row(before + 1));
        }

        Scratch.Return(values);
    }

    /// <summary>The term for s, whose bins are the slots, and a row of its functions at each knot.</summary>
    private static (BinnedTerm Term, Matrix AtKnots) TimeTerm(PersonTime time)
    {
        var (margin, roughness) = SmoothMargin.Continuous(Margin.Time, time.Bounds, Math.Min(TimeDf, time.Bands));
        var atKnots = Matrix.Zeros(time.Bounds.Length, margin.Size);
        for (int k = 0; k < time.Bounds.Length; k++)
        {
            margin.Evaluate(time.Bounds[k], atKnots.Row(k));
        }

        // A band's slots stand at ¼, ½ and ¾ of it, where the functions are interpolated between its two knots.
        var interpolation = Matrix.Zeros(time.Bands * SlotsPerBand, time.Bounds.Length);
        for (int slot = 0; slot < interpolation.Rows; slot++)
        {
            int band = slot / SlotsPerBand;
            double position = (slot % SlotsPerBand + 1.0) / (SlotsPerBand + 1);
            interpolation[slot, band] = 1 - position;
            interpolation[slot, band + 1] = position;
        }

        byte[] slots = [.. time.Records.Select(record => SlotOf(record, time.Bounds))];
        return (new(slots, VectorKernels.Best.Product(interpolation, atKnots), roughness), atKnots);
    }

    /// <summary>The slot of a record's band that is nearest to the middle of its time at risk.</summary>
    private static byte SlotOf(PersonTime.Record record, double[] bounds)
    {
        double middle = (record.From + record.To) / 2;
        double position = (middle - bounds[record.Band]) / (bounds[record.Band + 1] - bounds[record.Band]);
        int nearest = (int)Math.Clamp(position * (SlotsPerBand + 1) - 0.5, 0, SlotsPerBand - 1);
        return (byte)(record.Band * SlotsPerBand + nearest);
    }

    /// <summary>
    /// Per subject, the weighted sum over their records of (D − the slot's mean of D) times the first function of time,
    /// centred. Its sum against a covariate measures how that covariate's balance drifts.
    /// </summary>
    private static double[] Trends(Subjects subjects, int[] owners, BinnedTerm timeTerm, double[] weights)
    {
        var (slots, timeFunctions, _) = timeTerm;
        var treatments = subjects.Treatments;
        var totals = new double[timeFunctions.Rows];
        var treated = new double[timeFunctions.Rows];
        for (int r = 0; r < owners.Length; r++)
        {
            totals[slots[r]] += weights[r];
            treated[slots[r]] += weights[r] * treatments[owners[r]];
        }

        double timeSum = 0;
        for (int slot = 0; slot < totals.Length; slot++)
        {
            timeSum += totals[slot] * timeFunctions[slot, 0];
        }

        double meanTime = timeSum / totals.Sum();
        var trends = new double[subjects.Count];
        for (int r = 0; r < owners.Length; r++)
        {
            int slot = slots[r];
            double residual = treatments[owners[r]] - treated[slot] / totals[slot];
            trends[owners[r]] += weights[r] * residual * (timeFunctions[slot, 0] - meanTime);
        }

        return trends;
    }

    /// <summary>
    /// The covariates whose covariance with the treatment has the strongest trend in time, each in a few coarse bins.
    /// </summary>
    private static (BinnedTerm Term, Margin Margin)[] Drifting(
        Subjects subjects,
        Covariate[] covariates,
        double[] trends
    )
    {
        var parts = new List<(BinnedTerm Term, Margin Margin)>();
        for (int c = 0; c < covariates.Length; c++)
        {
            if (covariates[c].Levels.Count > DriftBins)
            {
                continue;
            }

            if (BinnedTerm.For(c, covariates[c], subjects.Covariate(c), DriftDf, DriftBins) is { } part)
            {
                parts.Add(part);
            }
        }

        return [.. parts.OrderByDescending(part => Drift(part.Term, trends)).Take(MostDrifting)];
    }

    /// <summary>Σⱼ (Σᵢ trendᵢ gⱼ(zᵢ))², over a term's functions gⱼ.</summary>
    private static double Drift(BinnedTerm term, double[] trends)
    {
        var byBin = Matrix.Zeros(1, term.Design.Rows);
        for (int i = 0; i < trends.Length; i++)
        {
            byBin[0, term.Bins[i]] += trends[i];
        }

        double[] byFunction = VectorKernels.Best.Product(byBin, term.Design).ToArray();
        return byFunction.Sum(sum => sum * sum);
    }

    /// <summary>A term over subjects, repeated for each of their records.</summary>
    private static BinnedTerm OverRecords(BinnedTerm term, int[] owners) =>
        term with
        {
            Bins = Array.ConvertAll(owners, owner => term.Bins[owner]),
        };

    /// <summary>
    /// A covariate's functions times the first two in time. All are penalised, the curved ones more. Time varies
    /// fastest, among both the bins and the functions.
    /// </summary>
    private static BinnedTerm Product(BinnedTerm term, int[] owners, BinnedTerm timeTerm)
    {
        int slots = timeTerm.Design.Rows;
        var bins = new byte[owners.Length];
        for (int r = 0; r < bins.Length; r++)
        {
            bins[r] = (byte)(term.Bins[owners[r]] * slots + timeTerm.Bins[r]);
        }

        int timeDf = Math.Min(DriftTimeDf, timeTerm.Design.Columns);
        var design = Matrix.Zeros(term.Design.Rows * slots, term.Design.Columns * timeDf);
        var roughness = new double[design.Columns];
        for (int j = 0; j < design.Columns; j++)
        {
            var (function, timeFunction) = Math.DivRem(j, timeDf);
            for (int row = 0; row < design.Rows; row++)
            {
                var (bin, slot) = Math.DivRem(row, slots);
                design[row, j] = term.Design[bin, function] * timeTerm.Design[slot, timeFunction];
            }

            double covariatePenalty = term.Roughness[function] > term.Roughness[0] ? CurvedPenalty : 1;
            double timePenalty = timeFunction > 0 ? CurvedPenalty : 1;
            roughness[j] = covariatePenalty * timePenalty;
        }

        return new(bins, design, roughness);
    }

    /// <summary>
    /// s(t) + Σ gⱼ(z) sⱼ(t) as a function of z, at the time with these <paramref name="timeFunctions"/>.
    /// </summary>
    private static AdditivePredictor AtTime(
        ReadOnlySpan<double> timeFunctions,
        double[] ofTime,
        (BinnedTerm Term, Margin Margin)[] drifting,
        double[][] ofProducts
    )
    {
        int timeDf = Math.Min(DriftTimeDf, timeFunctions.Length);
        var coefficients = new double[drifting.Length][];
        for (int d = 0; d < drifting.Length; d++)
        {
            var byFunctionAndTime = new Matrix(ofProducts[d], drifting[d].Margin.Size, timeDf);
            coefficients[d] = VectorKernels.Best.Product(byFunctionAndTime, timeFunctions);
        }

        return AdditivePredictor.Of(VectorKernels.Best.Dot(timeFunctions, ofTime), drifting, coefficients);
    }
}
