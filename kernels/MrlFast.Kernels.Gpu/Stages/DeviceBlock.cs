using ILGPU;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// A <see cref="Contract.SubjectBlock"/> on the device. Neighbouring threads take neighbouring subjects, so reads
/// coalesce.
/// </summary>
internal readonly record struct DeviceBlock(ArrayView<double> Data, int Pitch, int Count, int ValueRows, int Form)
{
    public double Value(int row, int subject) => Data[row * Pitch + subject];

    public double Nuisance(int row, int subject) => Data[(ValueRows + row) * Pitch + subject];
}
