using System.Runtime.CompilerServices;
using MrlFast.Numerics;

namespace MrlFast.Basis;

/// <summary>
/// A basis's functions of single covariates for a run of subjects, a row for each function. A column of the basis is a
/// product of rows, and is never stored. Dispose frees them.
/// </summary>
internal sealed class MarginRows : IDisposable
{
    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly EffectBasis basis;

    /// <summary>A row of ones, and then each margin's functions.</summary>
    private readonly Matrix rows;

    /// <summary>Per margin, its first row.</summary>
    private readonly int[] firstRows;

    /// <param name="basis">b.</param>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    public MarginRows(EffectBasis basis, Matrix subjects)
    {
        this.basis = basis;
        firstRows = new int[basis.Margins.Length];
        int count = 1;
        foreach (var (m, margin) in basis.Margins.Index())
        {
            firstRows[m] = count;
            count += margin.Variable == Margin.Time ? 0 : margin.Size;
        }

        rows = Scratch.RentAligned(count, subjects.Columns);
        rows.Row(0).Fill(1);
        foreach (var (m, margin) in basis.Margins.Index())
        {
            if (margin.Variable != Margin.Time)
            {
                margin.EvaluateAll(basis.Values(margin.Variable, subjects), rows.RowRange(firstRows[m], margin.Size));
            }
        }
    }

    /// <summary>Adds each column's part that does not depend on time, times its coefficient, to its own row.</summary>
    /// <param name="coefficients">Per column.</param>
    /// <param name="targetRows">Per column.</param>
    /// <param name="target">A column for each subject.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddColumns(double[] coefficients, int[] targetRows, Matrix target)
    {
        for (int c = 0; c < coefficients.Length; c++)
        {
            if (coefficients[c] != 0)
            {
                var column = basis.Columns[c];
                kernels.AddScaledProduct(
                    target.Row(targetRows[c]),
                    coefficients[c],
                    Row(column.First),
                    Row(column.Second),
                    Third(column)
                );
            }
        }
    }

    /// <summary>Writes that part of one column.</summary>
    public void WriteColumn(int c, Span<double> target)
    {
        var column = basis.Columns[c];
        kernels.Multiply(target, Row(column.First), Row(column.Second));
        if (!column.Third.IsOne)
        {
            kernels.Multiply(target, target, Row(column.Third));
        }
    }

    /// <summary>Adds to each column's sum the product of that part with a row of <paramref name="factors"/>.</summary>
    /// <param name="factors">A column for each subject.</param>
    /// <param name="factorRows">Per column of the basis. A negative one is passed over.</param>
    /// <param name="sums">Per column.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSums(Matrix factors, int[] factorRows, Span<double> sums)
    {
        for (int c = 0; c < factorRows.Length; c++)
        {
            if (factorRows[c] >= 0)
            {
                var column = basis.Columns[c];
                sums[c] += kernels.SumOfProducts(
                    factors.Row(factorRows[c]),
                    Row(column.First),
                    Row(column.Second),
                    Third(column)
                );
            }
        }
    }

    public void Dispose() => Scratch.Return(rows);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Row(Factor factor) => rows.Row(factor.IsOne ? 0 : firstRows[factor.Margin] + factor.Function);

    /// <summary>Empty for the many columns that have no third factor.</summary>
    private Span<double> Third(BasisColumn column) => column.Third.IsOne ? [] : Row(column.Third);
}
