using MrlFast.Kernels.Simd;

namespace MrlFast.Tests.Accumulation;

/// <summary>The one suite that every backend must pass.</summary>
public class ConformanceTests
{
    public static TheoryData<string> Cases => [.. ConformanceCase.Names];

    public static MatrixTheoryData<string, int> CasesAndWidths => new(ConformanceCase.Names, [128, 256, 512]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void Scalar_matches_literal_pseudo_data(string name) => ConformanceCase.Named(name).Verify(Backend.Scalar);

    [Theory]
    [MemberData(nameof(CasesAndWidths))]
    public void Simd_matches_literal_pseudo_data(string name, int bits) =>
        ConformanceCase.Named(name).Verify(new SimdBackend(VectorKernels.Of(bits)));
}
