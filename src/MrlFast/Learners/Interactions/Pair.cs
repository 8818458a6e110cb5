using MrlFast.Learners.Additive;

namespace MrlFast.Learners.Interactions;

/// <summary>
/// The interaction of two covariates: the products of their smoothest splines or of their contrasts. Two factors thus
/// get a value for every pair of levels. The second's function varies fastest.
/// </summary>
internal sealed class Pair(MainEffect first, MainEffect second) : Term
{
    public MainEffect First => first;

    public MainEffect Second => second;

    public override double[] Roughness { get; } =
    [.. RoughnessOf(first).SelectMany(a => RoughnessOf(second).Select(b => a * b))];

    public override void Write(Matrix subjects, Matrix functions)
    {
        var factors = Scratch.RentAligned(first.Size + second.Size, subjects.Columns);
        first.Write(subjects, factors.RowRange(0, first.Size));
        second.Write(subjects, factors.RowRange(first.Size, second.Size));
        for (int function = 0; function < Size; function++)
        {
            var (a, b) = Math.DivRem(function, second.Size);
            VectorKernels.Best.Multiply(functions.Row(function), factors.Row(a), factors.Row(first.Size + b));
        }

        Scratch.Return(factors);
    }

    public override IFunction Combine(double[] coefficients)
    {
        var own = Matrix.Identity(first.Size);
        var partners = new Matrix(coefficients, first.Size, second.Size);
        (IFunction, IFunction) Product(int a) =>
            (first.Combine(own.Row(a).ToArray()), second.Combine(partners.Row(a).ToArray()));
        return new SumOfProducts([.. Enumerable.Range(0, first.Size).Select(Product)]);
    }

    /// <summary>A spline's k-th function is expected to be a k-th as large as its line.</summary>
    private static IEnumerable<double> RoughnessOf(MainEffect effect) =>
        Enumerable.Range(1, effect.Size).Select(k => effect.IsFactor ? 1.0 : k * k);

    private sealed record SumOfProducts((IFunction First, IFunction Second)[] Products) : IFunction
    {
        public void AddTo(Span<double> target, Matrix subjects)
        {
            var factors = Scratch.Rent(2, subjects.Columns);
            foreach (var (first, second) in Products)
            {
                factors.Clear();
                first.AddTo(factors.Row(0), subjects);
                second.AddTo(factors.Row(1), subjects);
                VectorKernels.Best.AddScaledProduct(target, 1, factors.Row(0), factors.Row(1), []);
            }

            Scratch.Return(factors);
        }
    }
}
