using MrlFast.Numerics;

namespace MrlFast.Shrinkage;

/// <summary>
/// A change of coordinates within each term: β = Rᵀγ with R = V S, where S holds the columns' prior standard deviations
/// at scale 1 and V's rows are the eigenvectors of S G S. The term's γ are then independent, both in the prior and in
/// the likelihood given the other terms.
/// </summary>
internal sealed class TermRotation
{
    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly AdaptiveTerm[] terms;
    private readonly Matrix[] rotations;

    /// <summary>The arguments are as in <see cref="ScaleAveraging"/>.</summary>
    public TermRotation(AdaptiveTerm[] terms, Matrix gram, double unit)
    {
        this.terms = terms;
        rotations = Array.ConvertAll(terms, term => RotationOf(term, gram, unit));
    }

    /// <summary>scale · R · source, which takes the rows of sums to the eigenvectors.</summary>
    public Matrix Forward(Matrix source, double scale = 1) => Multiply(source, scale, transpose: false);

    /// <summary>scale · Rᵀ · source, which takes rows of coefficients back to the basis.</summary>
    public Matrix Back(Matrix source, double scale = 1) => Multiply(source, scale, transpose: true);

    private Matrix RotationOf(AdaptiveTerm term, Matrix gram, double unit)
    {
        var deviations = Matrix.Zeros(term.Size, term.Size);
        for (int j = 0; j < term.Size; j++)
        {
            deviations[j, j] = unit * term.Shapes[j];
        }

        var block = gram.Slice(term.First, term.Size, term.First, term.Size);
        var eigenvectors = SmallEigen.Decompose(Sandwich.Of(deviations, block, Workers.Single)).Vectors;
        return kernels.Product(eigenvectors, deviations);
    }

    private Matrix Multiply(Matrix source, double scale, bool transpose)
    {
        var result = Matrix.Zeros(source.Rows, source.Columns);
        foreach (var (term, rotation) in terms.Zip(rotations))
        {
            var scaled = new Matrix(Array.ConvertAll(rotation.ToArray(), value => value * scale), term.Size, term.Size);
            var rows = source.RowRange(term.First, term.Size);
            kernels.AddProduct(result.RowRange(term.First, term.Size), scaled, rows, transposeA: transpose);
        }

        return result;
    }
}
