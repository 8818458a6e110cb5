using System.Runtime.CompilerServices;
using MrlFast.Numerics;

namespace MrlFast.Learners.Additive;

/// <summary>
/// One covariate's part of an additive predictor: a cubic in each cell that is flat beyond the knots, or a value for
/// each level.
/// </summary>
/// <param name="Covariate">Its index.</param>
/// <param name="Knots">None for a categorical covariate.</param>
/// <param name="Table">Per level its value; or per cell its origin, its scale and four coefficients.</param>
internal sealed record AdditiveFunction(int Covariate, double[] Knots, double[] Table) : IFunction
{
    public static AdditiveFunction Of(Margin margin, ReadOnlySpan<double> coefficients)
    {
        double[] table = VectorKernels.Best.Product(margin.Transform, coefficients);
        if (margin.Splines is { } splines)
        {
            var sum = new Margin(margin.Variable, margin.Knots, margin.Tails, new(table, table.Length, 1));
            table =
            [
                .. Enumerable
                    .Range(0, splines.Cells)
                    .SelectMany<int, double>(cell =>
                        [
                            splines.Origin(cell),
                            cell == 0 || cell == splines.Cells - 1 ? 0 : 1 / splines.Width(cell),
                            .. sum.Piece(cell, 0),
                        ]
                    ),
            ];
        }

        return new(margin.Variable, margin.Knots, table);
    }

    /// <summary>Adds the function's value for each of <paramref name="subjects"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<double> target, Matrix subjects)
    {
        ReadOnlySpan<double> values = subjects.Row(SubjectBlock.FirstCovariate + Covariate);
        if (Knots.Length > 0)
        {
            VectorKernels.Best.AddCubics(target, values, Knots, Table);
            return;
        }

        ReadOnlySpan<double> table = Table;
        for (int i = 0; i < values.Length; i++)
        {
            target[i] += table[double.ConvertToIntegerNative<int>(values[i])];
        }
    }
}
