using MrlFast.Basis;

namespace MrlFast.Equations;

/// <summary>A sum wanted from a pass: b bᵀ under the Gram or the variance measure, or b under the others.</summary>
internal sealed record SumRequest(EffectBasis Basis, Measure Measure)
{
    public bool IsMatrix => Measure is Measure.Gram or Measure.Variance;

    /// <summary>The functions that multiply the basis: itself, or the constant.</summary>
    public BasisColumn[] Partners => IsMatrix ? Basis.Columns : [BasisColumn.Intercept];

    /// <summary>G, h, M, and the sums that give the cohort's average.</summary>
    public static SumRequest[] All(EffectBasis basis) =>
        [
            new(basis, Measure.Gram),
            new(basis, Measure.Score),
            new(basis, Measure.Variance),
            new(basis.WithoutTime(), Measure.Count),
        ];

    public bool Asks(SumRequest other) =>
        Measure == other.Measure && Basis.Columns.AsSpan().SequenceEqual(other.Basis.Columns);

    /// <summary>Zeros in the result's shape. A vector is one row.</summary>
    public Matrix NewResult() => Matrix.Zeros(Partners.Length, Basis.Size);
}

/// <summary>Writes a request's result from one fold's raw sums.</summary>
internal delegate void Readout(Memory<double> sums, Matrix result);
