namespace MrlFast.Regression.Hazards;

/// <summary>
/// A fitted hazard regression: log hazard = Σ βⱼ Bⱼ(t / <paramref name="TimeScale"/>, x) − log
/// <paramref name="TimeScale"/>.
/// </summary>
internal sealed record HazardModel(
    HazardVariable[] Variables,
    HazardTerm[] Terms,
    double[] Coefficients,
    double TimeScale
) : ICurves
{
    public double[] Knots =>
        [.. Terms.Select(term => term.TimeKnot * TimeScale).Where(double.IsFinite).Distinct().Order()];

    /// <summary>Writes the part of a term that does not depend on time.</summary>
    public static void Feature(HazardTerm term, Matrix variables, Span<double> target, Span<double> spare)
    {
        var kernels = VectorKernels.Best;
        if (!term.First.IsCovariate)
        {
            target.Fill(1);
            return;
        }

        ReadOnlySpan<double> first = Factor(term.First, variables, target);
        if (term.Second.IsCovariate)
        {
            kernels.Multiply(target, first, Factor(term.Second, variables, spare));
        }
        else
        {
            first.CopyTo(target);
        }
    }

    public void Evaluate(Matrix subjects, double treatment, double[] times, Matrix ends)
    {
        var work = Scratch.Rent(Variables.Length + 2, subjects.Columns);
        Span<double> feature = work.Row(Variables.Length),
            spare = work.Row(Variables.Length + 1);
        spare.Fill(treatment);
        for (int v = 0; v < Variables.Length; v++)
        {
            if (Uses(v))
            {
                Variables[v]
                    .Write(
                        Variables[v].Row == SubjectBlock.Treatment && !double.IsNaN(treatment)
                            ? spare
                            : subjects.Row(Variables[v].Row),
                        work.Row(v)
                    );
            }
        }

        for (int row = 0; row < ends.Rows; row++)
        {
            ends.Row(row).Fill(-Math.Log(TimeScale));
        }

        for (int j = 0; j < Terms.Length; j++)
        {
            Feature(Terms[j], work, feature, spare);
            double knot = Terms[j].TimeKnot;
            for (int row = 0; row < ends.Rows; row++)
            {
                double factor = double.IsFinite(knot) ? knot - times[(row + 1) / 2] / TimeScale : 1;
                if (factor > 0)
                {
                    VectorKernels.Best.AddScaled(ends.Row(row), Coefficients[j] * factor, feature);
                }
            }
        }

        Scratch.Return(work);
    }

    /// <summary>
    /// Each subject's log hazard at their exit time, under <paramref name="treatment"/> or, if that is NaN, their own.
    /// </summary>
    public double[] LogHazardsAtExit(Matrix subjects, double treatment = double.NaN)
    {
        // The hazard is level after its last knot, so any later time will do for the end.
        var values = new CurveValues(this, subjects, treatment, 2 * Knots.LastOrDefault() + 1);
        return [.. subjects.Row(SubjectBlock.Exit).ToArray().Select((exit, i) => values.At(i, exit))];
    }

    public double[] LogHazardsAtEvents(Subjects subjects, int most) =>
        LogHazardsAtExit(
            subjects
                .Select([.. Enumerable.Range(0, subjects.Count).Where(i => subjects.Events[i] > 0).Take(most)])
                .Values
        );

    /// <summary>The same model without the variables that no term uses.</summary>
    public HazardModel Trimmed()
    {
        int[] used = [.. Enumerable.Range(0, Variables.Length).Where(Uses)];
        Hinge Moved(Hinge hinge) =>
            hinge.IsCovariate ? hinge with { Variable = Array.IndexOf(used, hinge.Variable) } : hinge;
        return this with
        {
            Variables = Array.ConvertAll(used, v => Variables[v]),
            Terms = Array.ConvertAll(Terms, term => new HazardTerm(Moved(term.First), Moved(term.Second))),
        };
    }

    private static Span<double> Factor(Hinge hinge, Matrix variables, Span<double> buffer)
    {
        if (hinge.IsLinear)
        {
            return variables.Row(hinge.Variable);
        }

        VectorKernels.Best.Hinge(buffer, variables.Row(hinge.Variable), hinge.Knot, 1);
        return buffer;
    }

    private bool Uses(int variable) =>
        Array.Exists(Terms, term => term.First.Variable == variable || term.Second.Variable == variable);
}
