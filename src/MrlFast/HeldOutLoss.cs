using MrlFast.Cohorts;
using MrlFast.Cohorts.Values;
using MrlFast.Effects;
using MrlFast.Nuisance;
using MrlFast.Platform;

namespace MrlFast;

/// <summary>
/// The mean over a cohort's subjects of ∫ r² τ² dt − 2 ∫ r τ (dN − λₘ dt), for r = D − ρ. Its expectation is that of
/// ∫ r² [(τ − τ₀)² − τ₀²] dt, which is least at the true τ₀. The nuisance functions are cross-fitted on this cohort,
/// always in the same way, so that they favour no model.
/// </summary>
internal sealed class HeldOutLoss
{
    /// <summary>Each row's follow-up is cut into this many equal parts, with a Gauss rule on each.</summary>
    private const int Panels = 4;

    /// <summary>As many as a prediction takes together.</summary>
    private const int RowsPerRun = 112;

    private readonly FittedEffect model;
    private readonly FitRun run;
    private readonly ScannedCohort cohort;
    private readonly WorkingModels nuisance;

    /// <param name="fitted">Gives τ.</param>
    /// <param name="table">The held-out rows.</param>
    /// <param name="given">As in <see cref="EffectModel.Loss"/>.</param>
    /// <param name="learner">Takes the place of the default nuisance functions.</param>
    /// <param name="cancellation">Stops the work.</param>
    public HeldOutLoss(
        EffectModel fitted,
        Table table,
        FitOptions? given,
        NuisanceLearner? learner,
        CancellationToken cancellation
    )
    {
        model = fitted.Fitted;
        var options = ForReading(given ?? fitted.Coding.ToOptions(model.Summary)) with
        {
            Dose = model.Summary.IsDose,
            Nuisance = learner,
        };
        Limits.Check(options);
        run = new(options, cancellation);
        var columns = CohortColumns.Like(table, model.Reading, model.Summary.Covariates, options);
        cohort = FirstPass.Run(columns, options, run.Workers);
        nuisance = WorkingModels.Train(cohort, run);
    }

    public double Mean()
    {
        // This cohort may lack a level, or have a covariate that is constant. So the rows are read twice: in its own
        // terms for the nuisance functions, and in the model's for τ.
        var covariates = model.Summary.Covariates;
        Covariate? Modifier(int c) => c < covariates.Count && covariates[c].IsModifier ? covariates[c] : null;
        var asFitted = cohort with { Candidates = [.. Enumerable.Range(0, cohort.Candidates.Length).Select(Modifier)] };
        var batches = cohort.Read("Summing the loss", run.Workers);

        double total = 0;
        foreach (var (batch, modifiers) in batches.Zip(asFitted.ReadUnchanged(observe: null, run.Workers.Cancellation)))
        {
            var losses = new double[batch.Count];
            run.Workers.ForRanges(batch.Count, RowsPerRun, (first, count) =>
            {
                var rows = batch.Select([.. Enumerable.Range(first, count)]);
                AddLosses(rows, Patients(modifiers, first, count), losses.AsSpan(first, count));
            });
            total += VectorKernels.Best.Dot(losses, batch.Weights);
        }

        Limits.Require(double.IsFinite(total), "The loss overflowed. Look for extreme times, weights or covariates.");
        return total / cohort.Profile.Totals.Weighted.Subjects;
    }

    /// <summary>All else is at its default, whatever the model was fitted with.</summary>
    private static FitOptions ForReading(FitOptions given) =>
        new()
        {
            Time = given.Time,
            Entry = given.Entry,
            Horizon = given.Horizon,
            Event = given.Event,
            EventValue = given.EventValue,
            Censored = given.Censored,
            Competing = given.Competing,
            Treatment = given.Treatment,
            Treated = given.Treated,
            Control = given.Control,
            Weights = given.Weights,
            Id = given.Id,
            Cluster = given.Cluster,
            Missing = given.Missing == MissingValues.Drop ? MissingValues.Drop : MissingValues.Error,
            Threads = given.Threads,
            Progress = given.Progress,
        };

    /// <summary>Some rows' modifiers, in their places among the model's covariates.</summary>
    private Matrix Patients(Subjects modifiers, int first, int count)
    {
        var covariates = model.Summary.Covariates;
        var patients = Matrix.Zeros(SubjectBlock.FirstCovariate + covariates.Count, count);
        for (int c = 0, read = 0; c < covariates.Count; c++)
        {
            if (covariates[c].IsModifier)
            {
                modifiers.Covariate(read++).Slice(first, count).CopyTo(patients.Row(SubjectBlock.FirstCovariate + c));
            }
        }

        return patients;
    }

    private void AddLosses(Subjects rows, Matrix patients, Span<double> losses)
    {
        var (atExit, _) = Evaluate(rows, patients, rows.Exits);
        for (int i = 0; i < rows.Count; i++)
        {
            losses[i] -= 2 * rows.Events[i] * atExit[i];
        }

        var rule = Quadrature.Fine;
        var times = new double[rows.Count];
        double[] widths = [.. Enumerable.Range(0, rows.Count).Select(i => (rows.Exits[i] - rows.Entries[i]) / Panels)];
        for (int panel = 0; panel < Panels; panel++)
        {
            foreach (var (position, weight) in rule.Positions.Zip(rule.Weights))
            {
                for (int i = 0; i < rows.Count; i++)
                {
                    times[i] = rows.Entries[i] + (panel + position) * widths[i];
                }

                var (excess, values) = Evaluate(rows, patients, times);
                for (int i = 0; i < rows.Count; i++)
                {
                    losses[i] += weight * widths[i] * excess[i] * (excess[i] + 2 * values[i].Hazard);
                }
            }
        }
    }

    /// <summary>r τ, which the model adds to λₘ, and the nuisance functions, at a time for each row.</summary>
    private (double[] Excess, NuisanceValue[] Values) Evaluate(Subjects rows, Matrix patients, Span<double> times)
    {
        var values = nuisance.ValuesAt(rows, times, cohort.Profile.Sample.Hash);
        times.CopyTo(patients.Row(SubjectBlock.Exit));
        double[] excess = model.DifferencesAtExit(patients);
        for (int i = 0; i < excess.Length; i++)
        {
            excess[i] *= (rows.Treatments[i] - values[i].Propensity) * cohort.Profile.DoseRange;
        }

        return (excess, values);
    }
}
