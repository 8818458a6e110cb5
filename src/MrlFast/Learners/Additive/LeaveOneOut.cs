using System.Numerics;

namespace MrlFast.Learners.Additive;

/// <summary>
/// How each sampled subject's fitted value changes when the fit is made without them, by one Newton step (approximate
/// leave-one-out: Rad and Maleki, JRSS B 2020). That is cross-fitting with a fold for each subject, so no split is left
/// to chance. With the subject's score u, columns x and curvature w, and the fit's covariance V, the change is
/// −xᵀ V u / (1 − w xᵀ V x). Here x is the mean over the subject's follow-up, under the weight w.
/// </summary>
/// <remarks>
/// Only the terms in use move. The baselines stay as all subjects fitted them, and a negligible term stays out. If
/// either moved, a model in which the covariates say little would rank the subjects by the opposite of their own
/// outcomes.
/// </remarks>
internal sealed class LeaveOneOut
{
    /// <summary>A subject who alone decides a coefficient has a leverage near 1, where one step is too rough.</summary>
    private const double LargestLeverage = 0.9;

    /// <summary>No change, and then each subject's in the order of their numbers.</summary>
    private readonly (double Control, double Treated)[] shifts;

    /// <summary>
    /// Per 64 numbers: a bit for each subject who has a shift, and the count of all such before them.
    /// </summary>
    private readonly (ulong Bits, int Before)[] sampled;

    private readonly int ownerRow;

    public LeaveOneOut(PenalisedRegression fit, Workers workers)
    {
        var rows = fit.Rows;
        ownerRow = rows.OwnerRow;
        List<int> starts = [0];
        while (starts[^1] < rows.Count)
        {
            starts.Add(rows.EndOfSubject(Math.Min(starts[^1] + BlockSizes.SubjectRun, rows.Count) - 1));
        }

        var byRow = new (double Control, double Treated)[rows.Count];
        bool[] inUse = FittedCurves.TermsInUse(fit.Design, fit.Coefficients);
        workers.For(starts.Count - 1, run =>
            Write(fit, inUse, starts[run], byRow.AsSpan(starts[run]..starts[run + 1]))
        );
        int[] firstRows =
        [
            .. Enumerable.Range(0, rows.Count).Where(i => i == 0 || rows.Owners[i] != rows.Owners[i - 1]),
        ];
        long[] owners = Array.ConvertAll(firstRows, row => (long)rows.Owners[row]);
        shifts = Array.ConvertAll(firstRows, row => byRow[row]);
        Array.Sort(owners, shifts);
        shifts = [default, .. shifts];
        sampled = new (ulong, int)[owners[^1] / 64 + 1];
        for (int k = owners.Length - 1; k >= 0; k--)
        {
            ref var word = ref sampled[owners[k] / 64];
            word = (word.Bits | 1UL << (int)(owners[k] % 64), k);
        }
    }

    /// <summary>Adds the change under no treatment, and the slope of the change in the treatment.</summary>
    public void AddTo(Span<double> untreated, Span<double> slopes, Matrix subjects)
    {
        ReadOnlySpan<double> owners = subjects.Row(ownerRow);
        for (int i = 0; i < owners.Length; i++)
        {
            var (word, place) = Math.DivRem((ulong)double.ConvertToIntegerNative<long>(owners[i]), 64);
            var (bits, before) = word < (ulong)sampled.Length ? sampled[word] : default;
            int rank = 1 + before + BitOperations.PopCount(bits & ((1UL << (int)place) - 1));

            // Whether a subject was sampled is a coin toss, so a branch on it would be slow.
            var (control, treated) = shifts[rank * (int)(bits >> (int)place & 1)];
            untreated[i] += control;
            slopes[i] += treated - control;
        }
    }

    /// <summary>For a run of whole subjects. Each one's change goes to their first row.</summary>
    private static void Write(
        PenalisedRegression fit,
        bool[] inUse,
        int first,
        Span<(double Control, double Treated)> shifts
    )
    {
        var kernels = VectorKernels.Best;
        var (design, size) = (fit.Design, fit.Design.Size);
        var subjects = fit.Rows.Values.ColumnRange(first, shifts.Length);
        using var run = new RunDerivatives(design, fit.Coefficients, subjects, fit.Likelihood, first);

        // Per subject: u, w x, and w x before the treatment multiplies it. Then V u and V w x.
        var space = Scratch.RentAligned(5 * size, shifts.Length);
        Matrix Part(int index) => space.RowRange(index * size, size);
        var (scores, columns, features, steps, images) = (Part(0), Part(1), Part(2), Part(3), Part(4));
        design.WriteFeatures(subjects, features);
        foreach (var (c, column) in design.Columns.Index())
        {
            var curvatures = run.Curvatures.Row(Likelihood.Pair(TimeBasis.Steady, column.Time));
            kernels.Multiply(scores.Row(c), run.Columns.Row(c), run.Scores.Row(column.Time));
            kernels.Multiply(columns.Row(c), run.Columns.Row(c), curvatures);
            kernels.Multiply(features.Row(c), features.Row(c), curvatures);
        }

        SumWithinSubjects(space.RowRange(0, 3 * size), fit.Rows.Owners.Slice(first, shifts.Length));
        space.RowRange(3 * size, 2 * size).Clear();
        kernels.AddProduct(steps, fit.Covariance, scores);
        kernels.AddProduct(images, fit.Covariance, columns);

        var (leverages, shared, byArm) = (
            new double[shifts.Length],
            new double[shifts.Length],
            new double[shifts.Length]
        );
        foreach (var (c, column) in design.Columns.Index())
        {
            kernels.AddScaledProduct(leverages, 1, columns.Row(c), images.Row(c), []);
            if (inUse[c])
            {
                kernels.AddScaledProduct(column.ByArm ? byArm : shared, -1, features.Row(c), steps.Row(c), []);
            }
        }

        ReadOnlySpan<double> weights = columns.Row(design.Intercept);
        for (int i = 0; i < shifts.Length; i++)
        {
            double scale = weights[i] > 0 ? 1 / (weights[i] - Math.Min(leverages[i], LargestLeverage * weights[i])) : 0;
            double control = shared[i] - design.MeanTreatment * byArm[i];
            shifts[i] = (scale * control, scale * (control + byArm[i]));
        }

        Scratch.Return(space);
    }

    /// <summary>Each subject's first column gains their later ones.</summary>
    private static void SumWithinSubjects(Matrix values, ReadOnlySpan<double> owners)
    {
        for (int i = owners.Length - 1; i > 0; i--)
        {
            for (int row = 0; owners[i] == owners[i - 1] && row < values.Rows; row++)
            {
                values[row, i - 1] += values[row, i];
            }
        }
    }
}
