namespace MrlFast;

/// <summary>The two treatments whose risks are compared, on the kernels' scale from 0 to 1.</summary>
/// <param name="Control">The one that stands for no treatment.</param>
/// <param name="Treated">The other.</param>
internal readonly record struct ComparedDoses(double Control, double Treated)
{
    public static ComparedDoses Arms => new(0, 1);

    /// <summary>The treatment of arm 0 or arm 1.</summary>
    public double Of(int arm) => arm == 0 ? Control : Treated;
}
