using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Nuisance;
using MrlFast.Platform;

namespace MrlFast.Findings;

/// <summary>
/// Weights each subject by the chance of the other arm: 1 − π(z) if treated, and π(z) if not. Unlike inverse
/// propensities, these stay bounded where the arms barely overlap. A model file holds nothing of any subject, so the
/// fit's working models are trained again for π.
/// </summary>
internal sealed class OverlapWeights
{
    private readonly double treatedAbove;
    private readonly Func<Subjects, double[]> propensities;

    public OverlapWeights(ScannedCohort cohort, FitRun run)
    {
        var profile = cohort.Profile;
        treatedAbove = NumbersAtRisk.SplitOf(profile);
        if (!profile.Doses.ManyValues)
        {
            var models = WorkingModels.Train(cohort, run);
            propensities = subjects => models.PropensitiesAtEntry(subjects, profile.Sample.Hash);
            return;
        }

        // The working models give the mean dose, and the table compares the doses above and below the cohort's.
        Subjects Split(Subjects stratum)
        {
            var copy = stratum.Copy();
            Array.ConvertAll(Arms(copy), arm => (double)arm).CopyTo(copy.Treatments);
            return copy;
        }

        var split = profile.Sample with { Cases = Split(profile.Sample.Cases), Others = Split(profile.Sample.Others) };
        var logOdds = MainEffects.FittedApart(profile with { Sample = split }, run).Treatment.Value;
        propensities = subjects =>
        {
            var values = new double[subjects.Count];
            logOdds.Evaluate(subjects.Values.ColumnRange(0, subjects.Count), values);
            return Array.ConvertAll(values, CurveModel.Chance);
        };
    }

    /// <summary>Per subject: 0 for control, and 1 for treated.</summary>
    public int[] Arms(Subjects subjects) =>
        Array.ConvertAll(subjects.Treatments.ToArray(), treatment => treatment > treatedAbove ? 1 : 0);

    /// <summary>Per subject: the sampling weight times the chance of the other arm.</summary>
    public double[] Of(Subjects subjects, int[] arms) =>
        [.. propensities(subjects).Select((chance, i) => subjects.Weights[i] * (arms[i] == 1 ? 1 - chance : chance))];
}
