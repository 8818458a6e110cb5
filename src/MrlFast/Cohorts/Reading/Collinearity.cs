namespace MrlFast.Cohorts;

/// <summary>
/// Finds covariates that earlier ones determine. The penalised fits can carry them, but their effects cannot be told
/// apart.
/// </summary>
internal static class Collinearity
{
    // The search costs subjects · columns², and yields only a notice, so both are capped.
    private const int MostSubjects = 2000;
    private const int MostColumns = 400;

    /// <summary>A column is determined if the earlier ones leave no more than this share of its variance.</summary>
    private const double Tolerance = 1e-10;

    /// <summary>
    /// Builds an orthonormal basis by Gram–Schmidt, and names each covariate that varies but adds nothing to it.
    /// </summary>
    public static IEnumerable<string> Notices(Covariate[] covariates, Subjects sample)
    {
        int subjects = Math.Min(sample.Count, MostSubjects);
        int allColumns = 1 + covariates.Sum(covariate => Math.Max(1, covariate.Levels.Count));
        int mostRank = Math.Min(Math.Min(subjects, MostColumns), allColumns);

        // A row per vector, the constant first.
        var basis = Matrix.Zeros(mostRank, subjects);
        basis.Row(0).Fill(1 / Math.Sqrt(subjects));
        int rank = 1;

        var notices = new List<string>();
        for (int c = 0; c < covariates.Length; c++)
        {
            int columns = Math.Max(1, covariates[c].Levels.Count - 1);
            if (rank + columns > mostRank)
            {
                break;
            }

            int rankBefore = rank;
            bool varies = false;
            for (int level = 1; level <= columns; level++)
            {
                var column = basis.Row(rank);
                WriteColumn(covariates[c], sample.Covariate(c), level, column);
                var (aboutMean, unexplained) = Orthogonalise(column, basis.RowRange(0, rank));
                varies |= aboutMean > 0;
                if (unexplained > Tolerance * aboutMean)
                {
                    // Scales the column to length 1.
                    VectorKernels.Best.AddScaled(column, 1 / Math.Sqrt(unexplained) - 1, column);
                    rank++;
                }
            }

            if (varies && rank == rankBefore)
            {
                notices.Add(
                    $"Column {CellText.Quote(covariates[c].Name)} duplicates, or is collinear with, the covariates "
                        + "before it. Their effects cannot be told apart."
                );
            }
        }

        return notices;
    }

    /// <summary>
    /// A level's indicator, or a number less its median, for subjects spread evenly through the sample.
    /// </summary>
    private static void WriteColumn(Covariate covariate, ReadOnlySpan<double> values, int level, Span<double> column)
    {
        for (int i = 0; i < column.Length; i++)
        {
            double value = values[(int)((long)i * values.Length / column.Length)];
            if (covariate.IsCategorical)
            {
                column[i] = value == level ? 1 : 0;
            }
            else
            {
                column[i] = value - covariate.Quartiles[1];
            }
        }
    }

    /// <summary>
    /// Takes the basis out of a column. Returns its sums of squares after the constant, and after all the vectors.
    /// </summary>
    private static (double AboutMean, double Unexplained) Orthogonalise(Span<double> column, Matrix basis)
    {
        var kernels = VectorKernels.Best;
        double aboutMean = 0;
        for (int k = 0; k < basis.Rows; k++)
        {
            kernels.AddScaled(column, -kernels.Dot(column, basis.Row(k)), basis.Row(k));
            if (k == 0)
            {
                aboutMean = kernels.Dot(column, column);
            }
        }

        return (aboutMean, kernels.Dot(column, column));
    }
}
