using System.Numerics.Tensors;
using MrlFast.Learners.Additive;

namespace MrlFast.Learners.Hazards;

/// <summary>
/// A hazard exp(f(z)) dH_d(t), with f additive and a free baseline H for each arm, by Breslow's rule. The baseline
/// follows anything, such as censoring that starts late or comes all at once. Everyone enters at one time.
/// </summary>
internal sealed class ProportionalHazard
{
    /// <summary>A time at which all who are left go counts as if this share went, so that H stays finite.</summary>
    private const double LargestShare = 0.999;

    /// <summary>The least exposure, as a share of the mean, so that a first exit has a finite rate.</summary>
    private const double LeastExposure = 1e-3;

    /// <summary>The rounds of f and then H. The second corrects f for the crude baseline that the first had.</summary>
    private const int Rounds = 2;

    /// <summary>f. Null stands for 0.</summary>
    private readonly ICurves? logRisk;

    /// <summary>Per arm: the times at which H rises, and its value from each on.</summary>
    private readonly (double[] Times, double[] Values)[] baselines;

    private ProportionalHazard(ICurves? logRisk, Subjects subjects, Func<Subjects, int, bool> ends)
    {
        this.logRisk = logRisk;
        double[] risks = RelativeRisks(subjects.Values.ColumnRange(0, subjects.Count));
        baselines = [Baseline(subjects, risks, ends, arm: 0), Baseline(subjects, risks, ends, arm: 1)];
    }

    /// <summary>Without covariates: exp(−H) is then each arm's Kaplan–Meier curve.</summary>
    /// <param name="subjects">A row each.</param>
    /// <param name="ends">Whether a subject leaves in the way that is modelled.</param>
    public static ProportionalHazard Crude(Subjects subjects, Func<Subjects, int, bool> ends) =>
        new(logRisk: null, subjects, ends);

    /// <param name="few">The subjects from whom f is learnt.</param>
    /// <param name="many">Those who give the last baseline.</param>
    /// <param name="ends">Whether a subject leaves in the way that is modelled.</param>
    /// <param name="designs">Of the few.</param>
    /// <param name="workers">The threads.</param>
    public static ProportionalHazard Fit(
        Subjects few,
        Subjects many,
        Func<Subjects, int, bool> ends,
        AdditiveDesigns designs,
        Workers workers
    )
    {
        double[] responses = [.. Enumerable.Range(0, few.Count).Select(i => ends(few, i) ? 1.0 : 0)];
        if (!responses.Contains(1))
        {
            return Crude(many, ends);
        }

        // On the time scale H, the hazard is the constant exp f.
        var model = Crude(few, ends);
        var rescaled = few.Copy();
        responses.CopyTo(rescaled.Events);
        rescaled.Entries.Clear();
        for (int round = 1; round <= Rounds; round++)
        {
            model.Exposures(few).CopyTo(rescaled.Exits);
            var fit = new PenalisedRegression(
                rescaled,
                Likelihood.OfHazard(rescaled, TimeBasis.None),
                designs.Steady(),
                workers
            );
            model =
                round < Rounds
                    ? new(fit.Curves, few, ends)
                    : new(fit.Curves with { LeftOut = new(fit, workers) }, many, ends);
        }

        return model;
    }

    /// <summary>exp f, for each subject.</summary>
    public double[] RelativeRisks(Matrix subjects)
    {
        var ends = Matrix.Zeros(2, subjects.Columns);
        logRisk?.Evaluate(subjects, [0, 1], ends, treated: null);
        var risks = new double[subjects.Columns];
        TensorPrimitives.Exp(ends.Row(0), risks);
        return risks;
    }

    /// <summary>H(t).</summary>
    public double Cumulative(int arm, double time)
    {
        var (times, values) = baselines[arm];
        int rises = Axis.CellOf(times, time);
        return rises == 0 ? 0 : values[rises - 1];
    }

    /// <summary>The mean of H from one time to a later one. A rise at the later one does not count.</summary>
    public double MeanCumulative(int arm, double from, double to)
    {
        var (times, values) = baselines[arm];
        double level = Cumulative(arm, from);
        double mean = level;
        for (int k = Axis.CellOf(times, from); k < times.Length && times[k] < to; k++)
        {
            mean += (values[k] - level) * (to - times[k]) / (to - from);
            level = values[k];
        }

        return mean;
    }

    /// <summary>
    /// A rise is −log(1 − d / Y) · Y / Σ risk, for d of Y at risk: Breslow's d / Σ risk, made right for heavy ties.
    /// An event comes before any other exit at the same time, so its subject is no longer at risk of that.
    /// </summary>
    private static (double[] Times, double[] Values) Baseline(
        Subjects subjects,
        double[] risks,
        Func<Subjects, int, bool> ends,
        int arm
    )
    {
        int[] order = [.. Enumerable.Range(0, subjects.Count).Where(i => subjects.Treatments[i] == arm)];
        double[] exits = Array.ConvertAll(order, i => subjects.Exits[i]);
        Array.Sort(exits, order);

        var rises = new List<(double Time, double Rise)>();
        double atRisk = 0;
        double totalRisk = 0;
        for (int last = order.Length - 1, first = last; last >= 0; last = first)
        {
            double leaving = 0;
            double goneBefore = 0;
            for (; first >= 0 && exits[first] == exits[last]; first--)
            {
                int i = order[first];
                double weight = subjects.Weights[i];
                bool leaves = ends(subjects, i);
                atRisk += weight;
                totalRisk += weight * risks[i];
                leaving += leaves ? weight : 0;
                goneBefore += leaves ? 0 : weight * subjects.Events[i];
            }

            if (leaving > 0)
            {
                double share = Math.Min(leaving / (atRisk - goneBefore), LargestShare);
                rises.Add((exits[last], -Math.Log(1 - share) * atRisk / totalRisk));
            }
        }

        rises.Reverse();
        double total = 0;
        return ([.. rises.Select(rise => rise.Time)], [.. rises.Select(rise => total += rise.Rise)]);
    }

    private double[] Exposures(Subjects subjects)
    {
        double Exposure(int i) => Cumulative((int)subjects.Treatments[i], subjects.Exits[i]);
        double[] exposures = [.. Enumerable.Range(0, subjects.Count).Select(Exposure)];
        double least = LeastExposure * exposures.Average();
        return Array.ConvertAll(exposures, exposure => Math.Max(exposure, least));
    }
}
