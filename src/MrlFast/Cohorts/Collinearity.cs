namespace MrlFast.Cohorts;

/// <summary>
/// Finds covariates that earlier ones determine. The penalised fits can carry them, but their effects cannot be told
/// apart.
/// </summary>
internal static class Collinearity
{
    private const int MostSubjects = 2000,
        MostColumns = 400;

    public static IEnumerable<string> Notices(Covariate[] covariates, Subjects sample)
    {
        var kernels = VectorKernels.Best;
        int count = Math.Min(sample.Count, MostSubjects),
            rank = 1;
        var basis = Matrix.Zeros(
            Math.Min(Math.Min(count, MostColumns), 1 + covariates.Sum(c => Math.Max(1, c.Levels.Count))),
            count
        );
        basis.Row(0).Fill(1 / Math.Sqrt(count));
        var notices = new List<string>();
        for (int c = 0; c < covariates.Length; c++)
        {
            int before = rank,
                columns = Math.Max(1, covariates[c].Levels.Count - 1);
            bool varies = false;
            if (rank + columns > basis.Rows)
            {
                break;
            }

            for (int level = 1; level <= columns; level++)
            {
                var column = basis.Row(rank);
                for (int i = 0; i < count; i++)
                {
                    double value = sample.Covariate(c)[(int)((long)i * sample.Count / count)];
                    column[i] =
                        !covariates[c].IsCategorical ? value - covariates[c].Quartiles[1]
                        : value == level ? 1
                        : 0;
                }

                // Gram–Schmidt: what is left of the column once the earlier ones are taken out.
                double spread = 0;
                for (int k = 0; k < rank; k++)
                {
                    kernels.AddScaled(column, -kernels.Dot(column, basis.Row(k)), basis.Row(k));
                    spread = k == 0 ? kernels.Dot(column, column) : spread;
                }

                double left = kernels.Dot(column, column);
                varies |= spread > 0;
                if (left > 1e-10 * spread)
                {
                    kernels.AddScaled(column, 1 / Math.Sqrt(left) - 1, column);
                    rank++;
                }
            }

            if (varies && rank == before)
            {
                notices.Add(
                    $"Column {CellText.Quote(covariates[c].Name)} duplicates, or is collinear with, the covariates "
                        + "before it. Their effects cannot be told apart."
                );
            }
        }

        return notices;
    }
}
