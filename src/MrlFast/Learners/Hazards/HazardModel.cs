namespace MrlFast.Learners.Hazards;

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
    /// <summary>The knots in time, on the data's scale, ascending.</summary>
    public double[] Knots
    {
        get
        {
            var knots = Terms.Select(term => term.TimeKnot * TimeScale).Where(double.IsFinite);
            return [.. knots.Distinct().Order()];
        }
    }

    /// <summary>Writes the part of a term that does not depend on time.</summary>
    /// <param name="term">The term.</param>
    /// <param name="variables">A row per variable, standardised, and a column per subject.</param>
    /// <param name="target">Per subject.</param>
    /// <param name="spare">Working space of the same length.</param>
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

    public void Evaluate(Matrix subjects, double[] times, Matrix control, Matrix? treated)
    {
        WriteArm(subjects, treatment: 0, times, control);
        if (treated is { } ends)
        {
            WriteArm(subjects, treatment: 1, times, ends);
        }
    }

    /// <summary>Each subject's log hazard at their exit time, under one treatment.</summary>
    public double[] LogHazardsAtExit(Matrix subjects, double treatment)
    {
        // The hazard is level after its last knot, so any later time will do for the end.
        double end = 2 * Knots.LastOrDefault() + 1;
        var curves = new CurveValues(this, subjects, end);
        var exits = subjects.Row(SubjectBlock.Exit);
        var logHazards = new double[exits.Length];
        for (int i = 0; i < exits.Length; i++)
        {
            logHazards[i] = curves.At(i, exits[i], treatment);
        }

        return logHazards;
    }

    /// <summary>The same model without the variables that no term uses.</summary>
    public HazardModel Trimmed()
    {
        int[] used = [.. Enumerable.Range(0, Variables.Length).Where(Uses)];
        Hinge Renumbered(Hinge hinge) =>
            hinge.IsCovariate ? hinge with { Variable = Array.IndexOf(used, hinge.Variable) } : hinge;
        return this with
        {
            Variables = Array.ConvertAll(used, v => Variables[v]),
            Terms = Array.ConvertAll(Terms, term => new HazardTerm(Renumbered(term.First), Renumbered(term.Second))),
        };
    }

    private void WriteArm(Matrix subjects, double treatment, double[] times, Matrix ends)
    {
        // A row for each variable, and two to work in.
        var work = Scratch.Rent(Variables.Length + 2, subjects.Columns);
        var feature = work.Row(Variables.Length);
        var spare = work.Row(Variables.Length + 1);
        WriteVariables(subjects, treatment, work, spare);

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
                // The term's factor in time is (knot − t)₊, or 1 if it has none.
                double time = ICurves.TimeOfRow(times, row) / TimeScale;
                double timeFactor = double.IsFinite(knot) ? knot - time : 1;
                if (timeFactor > 0)
                {
                    VectorKernels.Best.AddScaled(ends.Row(row), Coefficients[j] * timeFactor, feature);
                }
            }
        }

        Scratch.Return(work);
    }

    /// <summary>
    /// A factor's values: the variable's own row, or its hinge, written to <paramref name="buffer"/>.
    /// </summary>
    private static Span<double> Factor(Hinge hinge, Matrix variables, Span<double> buffer)
    {
        if (hinge.IsLinear)
        {
            return variables.Row(hinge.Variable);
        }

        VectorKernels.Best.Hinge(buffer, variables.Row(hinge.Variable), hinge.Knot, 1);
        return buffer;
    }

    /// <summary>Standardises the variables, each into its row of <paramref name="target"/>.</summary>
    private void WriteVariables(Matrix subjects, double treatment, Matrix target, Span<double> spare)
    {
        for (int v = 0; v < Variables.Length; v++)
        {
            var variable = Variables[v];
            if (variable.Row == SubjectBlock.Treatment)
            {
                spare.Fill(treatment);
                variable.Write(spare, target.Row(v));
            }
            else
            {
                variable.Write(subjects.Row(variable.Row), target.Row(v));
            }
        }
    }

    private bool Uses(int variable) =>
        Array.Exists(Terms, term => term.First.Variable == variable || term.Second.Variable == variable);
}
