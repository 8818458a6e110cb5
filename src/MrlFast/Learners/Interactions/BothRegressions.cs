using MrlFast.Learners.Additive;

namespace MrlFast.Learners.Interactions;

/// <summary>
/// The regressions of the treatment and of the event on one sample. A term that either needs goes into both: the bias
/// of the effect is the product of their errors, so a weak part in one still matters.
/// </summary>
internal sealed record BothRegressions(PenalisedRegression Treatment, PenalisedRegression Hazard)
{
    public Subjects Rows => Treatment.Rows;

    public PenalisedRegression[] Each => [Treatment, Hazard];

    /// <summary>The terms beyond the main effects.</summary>
    public Term[] Interactions =>
        [
            .. Treatment
                .Design.Columns.Select(column => column.Term)
                .OfType<Term>()
                .Where(term => term is not MainEffect)
                .Distinct(),
        ];

    public Target[] Targets() => Array.ConvertAll(Each, fit => fit.TargetOf(Rows, fit.Likelihood));

    /// <summary>For other rows than the sample's.</summary>
    public Target[] TargetsOf(Subjects rows)
    {
        var treatment = Treatment.TargetOf(rows, Likelihood.OfTreatment(rows));
        double dispersion = Rows.Treatments.ContainsAnyExcept(0, 1) ? treatment.Dispersion() : 1;
        return
        [
            treatment with
            {
                Weights = Array.ConvertAll(treatment.Weights, weight => weight / dispersion),
            },
            Hazard.TargetOf(rows, Likelihood.OfHazard(rows, Hazard.Likelihood.Time)),
        ];
    }

    /// <summary>A rule's coefficient in each.</summary>
    public double[] StrengthsOf(Rule rule) =>
        Array.ConvertAll(Each, fit =>
            fit.Coefficients[Array.FindIndex(fit.Design.Columns, column => column.Term == rule)]
        );

    public void Refit(Func<Design, Design> change) => Array.ForEach(Each, fit => fit.Refit(change(fit.Design)));
}
