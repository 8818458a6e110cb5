using System.Runtime.InteropServices;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Nuisance;
using MrlFast.Platform;

namespace MrlFast.Findings;

/// <summary>
/// Compares the smooth nuisance functions with those that have interactions, on the sample. The measure is the
/// constant effect h / G with w = 1: the hazard difference averaged over the time at risk at which the arms overlap.
/// </summary>
internal sealed class AdjustmentAudit
{
    /// <summary>The standard errors of the effect from which a shift or an imbalance matters.</summary>
    private const double Material = 1;

    /// <summary>
    /// How many times its own sampling error it must be as well. Chance gives that in 1 cohort of 400.
    /// </summary>
    private const double Evidence = 3;

    private readonly CohortProfile profile;
    private readonly FitRun run;
    private readonly Subjects sample;

    /// <summary>Per sampled row, the subjects of the cohort that its subject stands for.</summary>
    private readonly double[] expansions;

    private AdjustmentAudit(CohortProfile profile, FitRun run)
    {
        (this.profile, this.run) = (profile, run);
        (sample, expansions) = profile.Sample.Whole();
        for (int i = 0; i < sample.Count; i++)
        {
            sample.Rows[i] = i;
        }
    }

    /// <summary>Null if the fit has no richer functions to compare with.</summary>
    public static AdjustmentCheck? Of(CohortProfile profile, WorkingModels models, FitRun run) =>
        models.Richer is not { } richer || models.BorrowsHazards ? null
        : models.Models[0] == richer[0].Model ? OfRicher(richer, profile, run)
        : new AdjustmentAudit(profile, run).OfSmooth([.. models.Models.Cast<RegressionModel>()], richer);

    private static bool IsClear(double size, double samplingError) =>
        Math.Abs(size) > Math.Max(Material, Evidence * samplingError);

    /// <summary>The imbalance is the learner's own estimate of the bias that it leaves.</summary>
    private static AdjustmentCheck OfRicher(InteractionFit[] richer, CohortProfile profile, FitRun run)
    {
        bool found = richer.Any(fit => fit.Smooth is not null);
        double shift = 0;
        if (found)
        {
            var audit = new AdjustmentAudit(profile, run);
            var used = audit.Sum(richer.Select(fit => fit.Model));
            shift = audit.Shift(used, audit.Sum(richer.Select(fit => fit.Smooth ?? fit.Model)), used);
        }

        double bias = richer.Average(fit => fit.Bias.Value);
        return new()
        {
            UsesRicherFunctions = true,
            FoundInteractions = found,
            Shift = double.IsFinite(shift) ? shift : 0,
            Imbalance = bias,
            ImbalanceRemains = IsClear(bias, richer.Average(fit => fit.Bias.Error)),
        };
    }

    /// <summary>
    /// With ρ as the fit has it, the change in h between the hazards is Σ ∫ (D − ρ)(λ richer − λ smooth) dt.
    /// </summary>
    private AdjustmentCheck? OfSmooth(RegressionModel[] smooth, InteractionFit[] richer)
    {
        var used = Sum(smooth);
        var other = Sum(richer.Select(fit => fit.Model));
        var mixed = Sum(smooth.Zip(richer, (model, fit) => model.With(model.Propensity, fit.Model.Hazard)));
        double error = Math.Sqrt(CohortVariance(Residuals(used)));
        double[] imbalances = Difference(used.Scores, mixed.Scores);
        double imbalance = Total(imbalances) / error;
        double shift = Shift(other, used, used);
        double shiftError = SamplingError(Difference(Residuals(other), Residuals(used))) / error;
        return !double.IsFinite(shift + imbalance)
            ? null
            : new()
            {
                FoundInteractions = richer.Any(fit => fit.Smooth is not null),
                Shift = shift,
                Imbalance = imbalance,
                ImbalanceRemains = IsClear(imbalance, SamplingError(imbalances) / error) || IsClear(shift, shiftError),
            };
    }

    /// <summary>In the standard errors of the functions that are used.</summary>
    private double Shift(RowSums richer, RowSums smooth, RowSums used) =>
        (Effect(richer) - Effect(smooth)) * Total(used.Information) / Math.Sqrt(CohortVariance(Residuals(used)));

    private static double[] Difference(double[] a, double[] b) => [.. a.Zip(b, (first, second) => first - second)];

    private RowSums Sum(IEnumerable<NuisanceModel> models)
    {
        var other = new Summation(profile, [.. models], run);
        var sums = new RowSums(sample.Count);
        other.SumResiduals([sample], sample.Count, EffectBasis.Constant, [0], Weighting.None, sums);
        return sums;
    }

    private double Total(double[] byRow) => VectorKernels.Best.Dot(expansions, byRow);

    private double Effect(RowSums sums) => Total(sums.Scores) / Total(sums.Information);

    /// <summary>Each row's h − G β.</summary>
    private double[] Residuals(RowSums sums)
    {
        double[] residuals = [.. sums.Scores];
        VectorKernels.Best.AddScaled(residuals, -Effect(sums), sums.Information);
        return residuals;
    }

    /// <summary>The standard error of a <see cref="Total"/>, as an estimate of its expectation.</summary>
    private double SamplingError(double[] byRow) => Math.Sqrt(SumOfSquares(byRow, sample.Clusters, factor => factor));

    /// <summary>
    /// The variance of the whole cohort's sum. In the square of a cluster's expanded sum, a subject's own square counts
    /// e² times where the cohort has it e times, so the excess is taken off.
    /// </summary>
    private double CohortVariance(double[] byRow)
    {
        double betweenClusters = SumOfSquares(byRow, sample.Clusters, factor => factor);
        double excess = SumOfSquares(byRow, sample.Owners, factor => Math.Sqrt(factor * factor - factor));
        return Math.Max(betweenClusters - excess, SumOfSquares(byRow, sample.Owners, Math.Sqrt));
    }

    /// <summary>Σ over groups of (Σ weight · value)², where a row's weight is a function of its expansion.</summary>
    private double SumOfSquares(double[] byRow, ReadOnlySpan<double> groups, Func<double, double> weight)
    {
        if (profile is { Clusters: null, SubjectRows: null })
        {
            return byRow.Select((value, i) => weight(expansions[i]) * value).Sum(part => part * part);
        }

        var sums = new Dictionary<long, double>(byRow.Length);
        for (int i = 0; i < byRow.Length; i++)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(sums, (long)groups[i], out _) +=
                weight(expansions[i]) * byRow[i];
        }

        return sums.Values.Sum(sum => sum * sum);
    }

    /// <summary>Each row's own part of h and of G.</summary>
    private sealed class RowSums(int count) : IResidualSink
    {
        public double[] Scores { get; } = new double[count];

        public double[] Information { get; } = new double[count];

        public void Add(ResidualBlock block, Workers workers)
        {
            for (int i = 0; i < block.Residuals.Columns; i++)
            {
                Scores[(int)block.Rows[i]] = block.Residuals[0, i];
                Information[(int)block.Rows[i]] = block.Information[i];
            }
        }
    }
}
