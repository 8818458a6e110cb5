using MrlFast.Learners;
using MrlFast.Learners.Additive;
using MrlFast.Learners.Hazards;
using MrlFast.Numerics;

namespace MrlFast.Nuisance;

/// <summary>
/// Finds what a fold's smooth nuisance functions have missed. The effect's bias is about Σ ∫ w (ρ − ρ̂)(λₘ − λ̂ₘ) dt.
/// If both functions miss the same interaction it does not fall with the cohort's size, while the standard error does.
/// Each stage adds nothing unless the data ask for it.
/// </summary>
internal sealed class CorrectionSearch
{
    /// <summary>
    /// The sample holds up to the cap of cases and as many others. Interactions need all that there is.
    /// </summary>
    private const int SampleFactor = 2;

    private const double HeldOutShare = 0.15;

    /// <summary>Keeps the folds' networks clear of the streams of draws that the estimators use.</summary>
    private const int FirstStream = 100;

    /// <summary>Which of a cluster's random draws decides whether it is held out.</summary>
    private const int HeldOutDraw = 1 << 19;

    /// <summary>Keeps the rate finite for an event without follow-up, as a share of the mean follow-up.</summary>
    private const double LeastExposure = 1e-3;

    /// <summary>
    /// A memorised index has a χ² of about its number of useless terms. Under this, it is too weak to pass for a
    /// finding.
    /// </summary>
    private const double MemorisedChiSquare = 10;

    private readonly TrainingData data;
    private readonly Subjects subjects;
    private readonly Matrix values;
    private readonly (BinnedTerm Term, Margin Margin)[] terms;

    private CorrectionSearch(TrainingData data)
    {
        this.data = data;
        subjects =
            data.Count < data.Options.NuisanceSample
                ? data.Subjects
                : data.Draw(SampleFactor * data.Options.NuisanceSample);
        values = subjects.Values.ColumnRange(0, subjects.Count);
        terms = AdditivePredictor.Terms(subjects, data.AllCovariates, PenaltyForm.WholeTerms);
    }

    public static CurveParts Improve(SmoothFit smooth, TrainingData data) => new CorrectionSearch(data).Improve(smooth);

    private CurveParts Improve(SmoothFit smooth)
    {
        var targets = Targets(smooth);
        double[] uncorrected = [.. targets.Hazard.Predictors];
        var hazardTerms = FitRate(Array.ConvertAll(uncorrected, Math.Exp));
        VectorKernels.Best.AddScaled(targets.Hazard.Predictors, 1, Values(hazardTerms));

        var risk = FitRate(FollowUps());
        var correction = new Correction(
            hazardTerms,
            risk,
            terms.Length < 2 ? null : FindInteractions(smooth, risk, targets)
        );

        var hazard = smooth.Hazard;
        if (correction.Interactions is not null)
        {
            // The hazard regression had put some of the missing confounding down to the treatment.
            double[] shifts = targets.Hazard.Predictors;
            VectorKernels.Best.AddScaled(shifts, -1, uncorrected);
            hazard = HazardRegression.Refit(hazard, subjects, shifts);
        }

        return smooth.Parts with
        {
            Hazard = hazard,
            Correction = correction,
        };
    }

    /// <summary>A cluster's rows are held out together.</summary>
    private Interactions? FindInteractions(SmoothFit smooth, AdditivePredictor risk, Both<Target> targets)
    {
        var hash = new RowHash(data.Options.Seed, data.Options.Folds);
        List<int>[] rows =
        [
            [],
            [],
        ];
        ReadOnlySpan<double> clusters = subjects.Clusters;
        for (int row = 0; row < clusters.Length; row++)
        {
            rows[hash.Uniform((long)clusters[row], HeldOutDraw) < HeldOutShare ? 1 : 0].Add(row);
        }

        var split = new RowSplit(Training: [.. rows[0]], Judging: [.. rows[1]]);
        var draws = new Draws(data.Options.Seed, FirstStream + data.Fold);
        var indices = Indices(smooth, risk, targets);
        return Interactions.Fit(values, data.AllCovariates, indices, targets, split, draws, data.Cancellation);
    }

    /// <summary>
    /// A shift that is constant in time sees a row only through its expected events, and its mean chance of treatment.
    /// On the direct route that chance is among those at risk, so a row counts as long as it stays.
    /// </summary>
    private Both<Target> Targets(SmoothFit smooth)
    {
        var (logits, expectedEvents) = new CurveModel(smooth.Parts).AveragesOverFollowUp(subjects, data.LastExit);
        double[] weights = subjects.Weights.ToArray();
        double[] treatmentWeights = [.. weights];
        if (smooth.Form == NuisanceForm.Curves)
        {
            VectorKernels.Best.Multiply(treatmentWeights, weights, FollowUps());
        }

        double least = LeastExposure * Math.Max(expectedEvents.Average(), double.Epsilon / LeastExposure);
        double[] logEvents = Array.ConvertAll(expectedEvents, events => Math.Log(Math.Max(events, least)));
        double scale = subjects.EffectiveScale(treatmentWeights);
        var treatment = new Target(
            subjects.Treatments.ToArray(),
            Array.ConvertAll(treatmentWeights, weight => weight * scale),
            logits,
            IsPoisson: false
        );
        return new(treatment.ScaledForDoses(), new(subjects.Events.ToArray(), weights, logEvents, IsPoisson: true));
    }

    /// <summary>
    /// Trees and products are poor at sums of many weak covariates, such as a burden of disease, so they are given the
    /// sums: the odds of treatment and the event rate. Each comes also without its strongest covariate, often age,
    /// which would drown the rest.
    /// </summary>
    private AdditivePredictor[] Indices(SmoothFit smooth, AdditivePredictor risk, Both<Target> targets)
    {
        var odds = smooth.Propensity is RiskSetPropensity overTime
            ? overTime.Steady
            : (AdditivePredictor)smooth.Propensity;
        return
        [
            UnlessMemorised(risk, targets.Hazard),
            UnlessMemorised(WithoutStrongest(risk), targets.Hazard),
            UnlessMemorised(odds, targets.Treatment),
            UnlessMemorised(WithoutStrongest(odds), targets.Treatment),
        ];
    }

    /// <summary>
    /// The index, or a constant if it has mostly memorised these rows. A sum of many useless terms is shrunk almost to
    /// nothing, but still points at the responses that it was fitted to, the held-out ones among them. The search would
    /// scale it up again. The sign is that a Newton step along it would more than double it, with a large score test.
    /// </summary>
    private AdditivePredictor UnlessMemorised(AdditivePredictor index, Target target)
    {
        var gradients = new double[target.Count];
        var curvatures = new double[target.Count];
        target.Derive(gradients, curvatures);

        double[] levels = Values(index);
        double mean = VectorKernels.Best.Dot(curvatures, levels) / curvatures.Sum();
        double score = 0;
        double information = 0;
        for (int row = 0; row < levels.Length; row++)
        {
            double centred = levels[row] - mean;
            score += gradients[row] * centred;
            information += curvatures[row] * centred * centred;
        }

        bool memorised = score > information && score * score > MemorisedChiSquare * information;
        return memorised ? new(0, []) : index;
    }

    private AdditivePredictor WithoutStrongest(AdditivePredictor index) => index.SplitAtStrongest(values).Others;

    private AdditivePredictor FitRate(double[] exposures) =>
        AdditivePredictor.Fit(
            terms,
            subjects.Events.ToArray(),
            subjects.Weights,
            data.Cancellation,
            exposures,
            PenaltyForm.WholeTerms
        );

    /// <summary>In units of their mean.</summary>
    private double[] FollowUps()
    {
        double[] times = subjects.Exits.ToArray();
        VectorKernels.Best.AddScaled(times, -1, subjects.Entries);
        double mean = Math.Max(times.Average(), double.Epsilon);
        return Array.ConvertAll(times, time => Math.Max(time / mean, LeastExposure));
    }

    private double[] Values(AdditivePredictor predictor)
    {
        var result = new double[subjects.Count];
        predictor.Evaluate(values, result);
        return result;
    }
}
