namespace MrlFast.Learners;

/// <summary>How much better some rows' two regressions fit than they did at first.</summary>
/// <param name="Total">The gain in log-likelihood.</param>
/// <param name="Error">Its standard error.</param>
internal readonly record struct HeldOutGain(double Total, double Error)
{
    /// <summary>The standard errors from which a gain is believed. A needless correction costs little.</summary>
    private const double Evidence = 1.5;

    public bool IsClear => Total > Evidence * Error;
}

/// <summary>Judges a correction on rows that did not train it.</summary>
/// <param name="uncorrected">Those rows' regressions.</param>
internal sealed class HeldOutJudge(Both<Target> uncorrected)
{
    private readonly double[] before = LogLikelihoods(uncorrected);

    public HeldOutGain Gain(Both<Target> corrected)
    {
        double[] gains = LogLikelihoods(corrected);
        VectorKernels.Best.AddScaled(gains, -1, before);
        return new(gains.Sum(), Math.Sqrt(VectorKernels.Best.Dot(gains, gains)));
    }

    /// <summary>Each row's, of both regressions together.</summary>
    private static double[] LogLikelihoods(Both<Target> targets)
    {
        var treatment = new double[targets.Treatment.Count];
        var hazard = new double[targets.Hazard.Count];
        targets.Treatment.LogLikelihoods(treatment);
        targets.Hazard.LogLikelihoods(hazard);
        VectorKernels.Best.AddScaled(treatment, 1, hazard);
        return treatment;
    }
}

/// <summary>The rows that train a correction, and those that judge it.</summary>
internal sealed record RowSplit(int[] Training, int[] Judging);
