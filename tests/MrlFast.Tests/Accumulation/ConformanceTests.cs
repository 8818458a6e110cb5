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

    /// <summary>
    /// For packaging/check-arm.sh, whose emulator is too slow for the widths that it has no registers for.
    /// </summary>
    [Theory(Explicit = true)]
    [Trait("Suite", "Child")]
    [MemberData(nameof(Cases))]
    public void NEON_matches_literal_pseudo_data(string name)
    {
        Assert.True(System.Runtime.Intrinsics.Arm.AdvSimd.Arm64.IsSupported);
        Assert.Equal(128, VectorKernels.Best.Bits);
        ConformanceCase.Named(name).Verify(Backend.Simd);
    }
}
