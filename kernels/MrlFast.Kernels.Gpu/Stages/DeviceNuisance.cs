using MrlFast.Kernels.Contract;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>ρ, λₘ and v at one time.</summary>
internal readonly record struct NuisanceValues(double Propensity, double Hazard, double Variance)
{
    /// <summary>From a block in the form <see cref="NuisanceForm.Table"/>.</summary>
    public static NuisanceValues Tabulated(DeviceBlock block, int span, int node, int subject)
    {
        int row = span * SubjectBlock.TableRows + 3 * node;
        return new(block.Nuisance(row, subject), block.Nuisance(row + 1, subject), block.Nuisance(row + 2, subject));
    }
}

/// <summary>One subject's nuisance curves within one piece.</summary>
internal readonly record struct PieceCurves(double Logit, double LogitSlope, HazardCurve Control, HazardCurve Treated)
{
    public static PieceCurves Of(DeviceBlock block, int piece, int subject)
    {
        int row = piece * SubjectBlock.CurveRows;
        return new(
            block.Nuisance(row, subject),
            block.Nuisance(row + 1, subject),
            HazardCurve.Of(block, row + 2, subject),
            HazardCurve.Of(block, row + 4, subject)
        );
    }

    /// <summary>What Λ₁ − Λ₀ gains over a time from the piece's start.</summary>
    public double Depletion(double elapsed) =>
        Treated.Cumulative(elapsed, Treated.At(elapsed)) - Control.Cumulative(elapsed, Control.At(elapsed));

    /// <param name="elapsed">The time since the piece's start.</param>
    /// <param name="depletes">Whether the form is <see cref="NuisanceForm.DepletingCurves"/>.</param>
    /// <param name="depletion">Λ₁ − Λ₀ at the piece's start.</param>
    public NuisanceValues At(double elapsed, bool depletes, double depletion)
    {
        double control = Control.At(elapsed);
        double treated = Treated.At(elapsed);
        double logit = Logit + LogitSlope * elapsed;
        if (depletes)
        {
            logit -= depletion + Treated.Cumulative(elapsed, treated) - Control.Cumulative(elapsed, control);
        }

        double share =
            1 / (1 + DeviceMath.Exp(-DeviceMath.Clamp(logit, -SubjectBlock.MaxLogit, SubjectBlock.MaxLogit)));
        return new(share, share * treated + (1 - share) * control, share * control + (1 - share) * treated);
    }
}

/// <summary>A log-linear hazard, and its value at the piece's start.</summary>
internal readonly record struct HazardCurve(double Level, double Slope, double Start)
{
    /// <summary>Below this squared rise of the logarithm, a series gives the integral without cancellation.</summary>
    private const double SmallRise = 1e-6;

    public static HazardCurve Of(DeviceBlock block, int row, int subject)
    {
        double level = block.Nuisance(row, subject);
        return new(level, block.Nuisance(row + 1, subject), DeviceMath.Exp(level));
    }

    public double At(double elapsed) => DeviceMath.Exp(Level + Slope * elapsed);

    /// <summary>Its integral, given its value at the end.</summary>
    public double Cumulative(double elapsed, double hazard)
    {
        double x = Slope * elapsed;
        return x * x < SmallRise
            ? Start * elapsed * (1 + x * (0.5 + x * (1.0 / 6 + x * (1.0 / 24))))
            : (hazard - Start) / Slope;
    }
}
