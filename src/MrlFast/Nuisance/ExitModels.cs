using MrlFast.Cohorts;
using MrlFast.Learners.Additive;
using MrlFast.Learners.Hazards;
using MrlFast.Platform;

namespace MrlFast.Nuisance;

/// <summary>The working models of the other ways out of follow-up, which only a population's risks need.</summary>
/// <param name="Censoring">The hazard of censoring.</param>
/// <param name="Competing">That of the competing events, if there are any.</param>
internal sealed record ExitModels(ProportionalHazard Censoring, ProportionalHazard? Competing)
{
    /// <summary>The subjects from whom the covariates' effects are learnt. Chosen for speed.</summary>
    private const int Subjects = 20_000;

    public static ExitModels Train(CohortProfile profile, FitRun run)
    {
        var few = profile.Sample.Draw(Subjects);
        var many = profile.Sample.Draw(run.Options.NuisanceSample);
        var designs = new AdditiveDesigns(few, profile.Covariates, Smoothing.WholeTerms, run.Workers);
        ProportionalHazard Fit(Func<Subjects, int, bool> ends) =>
            ProportionalHazard.Fit(few, many, ends, designs, run.Workers);
        return new(Fit(IsCensored), profile.CompetingEvents > 0 ? Fit(Competes) : null);
    }

    public static bool IsCensored(Subjects subjects, int i) => subjects.Events[i] == 0 && !Competes(subjects, i);

    private static bool Competes(Subjects subjects, int i) => subjects.Endings[i] == Ending.Competing;
}
