namespace MrlFast.Numerics;

/// <summary>
/// Jacobi rotations, for the few dozen rows of a margin's penalty. They keep small eigenvalues accurate.
/// </summary>
internal static class SmallEigen
{
    /// <summary>The eigenvalues of a symmetric matrix, ascending, and its eigenvectors as rows.</summary>
    public static (double[] Values, Matrix Vectors) Decompose(Matrix symmetric)
    {
        int size = symmetric.Rows;
        Matrix a = symmetric.Copy(),
            vectors = Matrix.Identity(size);
        bool rotated = true;
        for (int sweep = 0; sweep < 60 && rotated; sweep++)
        {
            rotated = false;
            for (int p = 0; p < size; p++)
            {
                for (int q = p + 1; q < size; q++)
                {
                    if (Math.Abs(a[p, q]) <= 1e-16 * Math.Sqrt(Math.Abs(a[p, p] * a[q, q])))
                    {
                        continue;
                    }

                    double ratio = (a[q, q] - a[p, p]) / (2 * a[p, q]);
                    double tangent = Math.CopySign(1, ratio) / (Math.Abs(ratio) + double.Hypot(ratio, 1));
                    double cosine = 1 / double.Hypot(tangent, 1),
                        sine = tangent * cosine;
                    for (int k = 0; k < size; k++)
                    {
                        Rotate(ref a[p, k], ref a[q, k], cosine, sine);
                        Rotate(ref vectors[p, k], ref vectors[q, k], cosine, sine);
                    }

                    for (int k = 0; k < size; k++)
                    {
                        Rotate(ref a[k, p], ref a[k, q], cosine, sine);
                    }

                    a[p, q] = a[q, p] = 0;
                    rotated = true;
                }
            }
        }

        double[] values = new double[size];
        int[] order = new int[size];
        for (int i = 0; i < size; i++)
        {
            (values[i], order[i]) = (a[i, i], i);
        }

        Array.Sort(values, order);
        for (int i = 0; i < size; i++)
        {
            // A fixed sign, judged by a sum that no symmetry of the matrix is likely to cancel.
            double lean = vectors.Row(order[i]).ToArray().Select((value, j) => value * Math.Sqrt(j + 2)).Sum();
            a.Row(i).Clear();
            VectorKernels.Best.AddScaled(a.Row(i), lean < 0 ? -1 : 1, vectors.Row(order[i]));
        }

        return (values, a);
    }

    private static void Rotate(ref double x, ref double y, double cosine, double sine) =>
        (x, y) = (cosine * x - sine * y, sine * x + cosine * y);
}
