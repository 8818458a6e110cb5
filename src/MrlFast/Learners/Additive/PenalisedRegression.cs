namespace MrlFast.Learners.Additive;

/// <summary>
/// A penalised logistic or hazard regression, by Newton's method. Between steps the penalties move toward the greatest
/// marginal likelihood. It is a smooth function of the data, and draws nothing at random.
/// </summary>
internal sealed class PenalisedRegression
{
    // Caps on the Newton steps, and on the halvings of one step.
    private const int MostSteps = 25;
    private const int MostHalvings = 20;

    /// <summary>Updates of the penalties per Newton step. They need no pass over the rows.</summary>
    private const int PenaltyUpdates = 8;

    /// <summary>
    /// The fit ends with a step shorter than this, in squared standard errors. The next is far shorter.
    /// </summary>
    private const double ShortStep = 1;

    /// <summary>A large sample takes its first steps on about so many rows.</summary>
    private const int StartingRows = 12_000;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly Workers workers;

    /// <summary>Fits the regression.</summary>
    public PenalisedRegression(Subjects rows, Likelihood likelihood, Design design, Workers workers)
    {
        (Rows, Likelihood, Design, this.workers) = (rows, likelihood, design, workers);
        Coefficients = new double[design.Size];
        Coefficients[design.Intercept] = likelihood.CrudeIntercept();
        if (rows.Count > 3 * StartingRows)
        {
            int[] some = RowSlices.Spread(rows.Count, StartingRows);
            Converge(rows.Select(some), likelihood.Select(some), learnsPenalties: false);
        }

        Converge(rows, likelihood);
        if (!likelihood.IsPoisson && rows.Treatments.ContainsAnyExcept(0, 1))
        {
            likelihood.ScaleWeights(1 / TargetOf(rows, likelihood).Dispersion());
            Converge(rows, likelihood);
        }
    }

    public Subjects Rows { get; }

    public Likelihood Likelihood { get; }

    public Design Design { get; private set; }

    public double[] Coefficients { get; private set; }

    /// <summary>The inverse of the penalised information.</summary>
    public Matrix Covariance { get; private set; }

    /// <summary>The fitted function. It has seen every row.</summary>
    public FittedCurves Curves => new(Design, Coefficients, Likelihood.Time);

    /// <summary>Fits again with another design, whose columns begin with the present ones or their like.</summary>
    public void Refit(Design design)
    {
        Coefficients = [.. Coefficients, .. new double[design.Size - Design.Size]];
        Design = design;
        Converge(Rows, Likelihood);
    }

    /// <summary>The profile likelihood of further terms' coefficients, at 0.</summary>
    public Quadratic Rate(IEnumerable<Term> candidates)
    {
        var wider = Design.With(candidates);
        var zeros = new double[wider.Size - Design.Size];
        double[] coefficients = [.. Coefficients, .. zeros];
        var sums = Sum(Rows, Likelihood, wider, coefficients).Derivatives;
        return sums.Penalised([.. Design.Precisions(), .. zeros], coefficients)
            .Profile(Quadratic.Range(0, Design.Size))
            .Select(Quadratic.Range(Design.Size, zeros.Length));
    }

    /// <summary>How any rows stand under the fit.</summary>
    public Target TargetOf(Subjects rows, Likelihood likelihood)
    {
        var scores = new double[rows.Count];
        var curvatures = new double[rows.Count];
        workers.ForRanges(rows.Count, BlockSizes.SubjectRun, (first, count) =>
        {
            using var run = new RunDerivatives(
                Design,
                Coefficients,
                rows.Values.ColumnRange(first, count),
                likelihood,
                first
            );
            run.Scores.Row(TimeBasis.Steady).CopyTo(scores.AsSpan(first));
            run.Curvatures.Row(TimeBasis.Steady).CopyTo(curvatures.AsSpan(first));
        });
        return likelihood.TargetOf(scores, curvatures);
    }

    private (double LogLikelihood, Quadratic Derivatives) Sum(
        Subjects rows,
        Likelihood likelihood,
        Design design,
        double[] coefficients
    ) => RowSlices.Sum(rows.Count, design.Size, workers, (first, count, sums) =>
        {
            using var run = new RunDerivatives(
                design,
                coefficients,
                rows.Values.ColumnRange(first, count),
                likelihood,
                first
            );
            run.AddTo(sums);
            return run.LogLikelihood;
        });

    private void Converge(Subjects rows, Likelihood likelihood, bool learnsPenalties = true)
    {
        var at = Sum(rows, likelihood, Design, Coefficients);
        for (int steps = 0; steps < MostSteps; steps++)
        {
            for (int update = 0; learnsPenalties && update < PenaltyUpdates; update++)
            {
                UpdatePenalties(at.Derivatives);
            }

            double[] precisions = Design.Precisions();
            var penalised = at.Derivatives.Penalised(precisions, Coefficients);
            double[] step = penalised.Step();
            Covariance = penalised.Covariance();
            if (kernels.Dot(step, kernels.Product(at.Derivatives.Information, step)) < ShortStep && steps > 0)
            {
                kernels.AddScaled(Coefficients, 1, step);
                return;
            }

            double Objective() =>
                at.LogLikelihood - kernels.SumOfProducts(precisions, Coefficients, Coefficients, []) / 2;
            double before = Objective() - 1e-6;
            kernels.AddScaled(Coefficients, 1, step);
            at = Sum(rows, likelihood, Design, Coefficients);
            for (int halving = 1; halving <= MostHalvings && !(Objective() >= before); halving++)
            {
                kernels.AddScaled(Coefficients, -Math.ScaleB(1, -halving), step);
                at = Sum(rows, likelihood, Design, Coefficients);
            }
        }
    }

    /// <summary>A coefficient with the precision P has 1 − P (I + P)⁻¹ effective degrees of freedom.</summary>
    private void UpdatePenalties(Quadratic derivatives)
    {
        workers.Cancellation.ThrowIfCancellationRequested();
        double[] precisions = Design.Precisions();
        var penalised = derivatives.Penalised(precisions, Coefficients);
        var covariance = penalised.Covariance();
        double[] best = kernels.Product(covariance, penalised.Score);
        kernels.AddScaled(best, 1, Coefficients);

        var columns = Design.Columns;
        var penalties = Enumerable
            .Range(0, columns.Length)
            .GroupBy(c => columns[c].Penalty)
            .Select(own =>
                (
                    Penalty: own.Key,
                    Df: own.Sum(c => 1 - precisions[c] * covariance[c, c]),
                    Size: own.Sum(c => columns[c].Roughness * best[c] * best[c])
                )
            );
        foreach (var members in penalties.GroupBy(member => member.Penalty.Pool))
        {
            members.Key?.Update([.. members]);
        }
    }
}
