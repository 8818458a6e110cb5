using MrlFast.Kernels.Contract;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>g, λ̃ and u at one time.</summary>
internal readonly record struct LinearisationValues(double Gain, double Hazard, double Variance);

/// <summary>
/// A <see cref="LinearisationFormula"/> on the device. <see cref="LinearisationKind"/> states the formulas.
/// </summary>
internal readonly record struct DeviceLinearisation(double Share, double Floor, double DoseDispersion, int Kind)
{
    public static DeviceLinearisation Of(LinearisationFormula formula) =>
        new(formula.Weighting.Share, formula.Weighting.Floor, formula.DoseDispersion, (int)formula.Kind);

    /// <summary>The last three arguments are the values of the fitted functions.</summary>
    public LinearisationValues At(double treatment, NuisanceValues nuisance, double first, double second, double third)
    {
        if (Kind == (int)LinearisationKind.ArmRatio)
        {
            return OfArms(treatment, nuisance, logRatio: first);
        }

        if (Kind == (int)LinearisationKind.DoseRatio)
        {
            return OfDose(treatment, nuisance, logRatio: first);
        }

        double residual = treatment - nuisance.Propensity;
        double inverseWeight = Share * nuisance.Variance + Floor;
        double gain = residual / inverseWeight;
        if (Kind == (int)LinearisationKind.ArmContrast)
        {
            gain *= BoundedExp(second + third) - BoundedExp(second) - first;
        }

        if (Kind == (int)LinearisationKind.DoseContrast)
        {
            gain *= third * BoundedExp(second + nuisance.Propensity * third) - first;
        }

        return new(gain, nuisance.Hazard + residual * first, inverseWeight);
    }

    private static double BoundedExp(double log) =>
        DeviceMath.Exp(DeviceMath.Clamp(log, -LinearisationFormula.LargestLog, LinearisationFormula.LargestLog));

    private static LinearisationValues OfArms(double treatment, NuisanceValues nuisance, double logRatio)
    {
        double ratio = BoundedExp(logRatio);
        double inverseMean = 1 / (nuisance.Propensity * ratio + (1 - nuisance.Propensity));
        double hazard = nuisance.Hazard * (treatment * ratio + (1 - treatment)) * inverseMean;
        return new(treatment - nuisance.Propensity * ratio * inverseMean, hazard, hazard);
    }

    private LinearisationValues OfDose(double treatment, NuisanceValues nuisance, double logRatio)
    {
        double shift = DoseDispersion * nuisance.Propensity * (1 - nuisance.Propensity) * logRatio;
        double residual = treatment - nuisance.Propensity;
        double hazard = nuisance.Hazard * BoundedExp((residual - 0.5 * shift) * logRatio);
        return new(residual - shift, hazard, hazard);
    }
}
