using ILGPU;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// A <see cref="Contract.SubjectBlock"/> on the device. Neighbouring threads take neighbouring subjects, so reads
/// coalesce.
/// </summary>
internal readonly record struct DeviceBlock(ArrayView<double> Data, int Pitch, int Count, int ValueRows, int Form)
{
    private const int Warp = 32;

    /// <summary>
    /// The step between rows of so many subjects, such that a warp's read is one aligned transaction.
    /// </summary>
    public static int PitchFor(int subjects) => Matrix.RoundUp(subjects, Warp);

    public double Value(int row, int subject) => Data[row * Pitch + subject];

    public double Nuisance(int row, int subject) => Data[(ValueRows + row) * Pitch + subject];
}
