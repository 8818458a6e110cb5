using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Platform;

namespace MrlFast.Equations;

/// <summary>
/// The sums over blocks that come once each, with their nuisance values. There is no second pass, so all that may be
/// asked for is declared beforehand. A request may name any of a declared basis's columns, if its margins have the same
/// functions in the same places.
/// </summary>
internal sealed class StreamEquations : IEquationSource, IDisposable
{
    private readonly SumRequest[] declared;
    private readonly SumPlan plan;
    private readonly SuppliedSteps steps;
    private readonly BlockAccumulator accumulator;

    /// <param name="pilot">The covariates and the folds.</param>
    /// <param name="run">The backend and the threads.</param>
    /// <param name="declared">What to sum.</param>
    /// <param name="weighting">The weight w.</param>
    /// <param name="stepEnds">Where the supplied nuisance values change.</param>
    public StreamEquations(
        CohortProfile pilot,
        FitRun run,
        SumRequest[] declared,
        Weighting weighting,
        double[] stepEnds
    )
    {
        this.declared = declared;
        steps = new(stepEnds);
        Backend = run.Options.Backend.Fallback ?? run.Options.Backend;

        // Later subjects may lie beyond the pilot's extremes.
        var unbounded = Array.ConvertAll(pilot.Covariates, covariate =>
            covariate with
            {
                Minimum = double.MinValue,
                Maximum = double.MaxValue,
            }
        );
        NuisanceModel[] models = [.. Enumerable.Repeat(steps, run.Options.Folds)];
        plan = SumPlan.Create(declared, unbounded, stepEnds[^1], models.Select(model => model.Breaks), weighting);
        var hash = pilot.Sample.Hash;
        accumulator = new(plan, models, unbounded.Length, int.MaxValue, hash, Backend, run.Workers);
    }

    public Backend Backend { get; }

    /// <summary>The number of subjects so far.</summary>
    public long Count { get; private set; }

    /// <summary>Residuals need β, and so a second pass. A stream keeps M whatever its weights.</summary>
    public bool NeedsResiduals => false;

    /// <summary>Sums a block, whose subjects it numbers after those so far.</summary>
    /// <param name="batch">Numbered from 0.</param>
    /// <param name="propensities">For each subject in turn, ρ in each step, from 0 to 1.</param>
    /// <param name="hazards">λₘ, in the same order.</param>
    public void Add(Subjects batch, double[] propensities, double[] hazards)
    {
        batch.Number(first: Count);

        steps.Hold(firstRow: Count, propensities, hazards);
        accumulator.Add(batch);
        accumulator.Flush();
        Count += batch.Count;
    }

    /// <inheritdoc/>
    public EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Weighting weighting)
    {
        if (weighting != plan.Kernels.Weighting)
        {
            throw new InvalidOperationException("The stream was summed under another weighting.");
        }

        return new(requests, [.. requests.Select(ReadoutFor)], accumulator.Finish());
    }

    public ScoreVariance ResidualVariance(EffectBasis basis, double[] coefficients, Weighting weighting) =>
        throw new InvalidOperationException("A stream cannot be read again for its residuals.");

    public void Dispose() => accumulator.Dispose();

    private Readout ReadoutFor(SumRequest request)
    {
        int same = Array.FindIndex(declared, request.Asks);
        if (same >= 0)
        {
            return plan.Readouts[same];
        }

        foreach (var (d, whole) in declared.Index())
        {
            int[] places = Array.ConvertAll(request.Basis.Columns, column =>
                Array.IndexOf(whole.Basis.Columns, column)
            );
            if (whole.Measure == request.Measure && !places.Contains(-1))
            {
                return PartOf(d, places);
            }
        }

        throw new InvalidOperationException($"The stream did not declare {request.Measure} for this basis.");
    }

    /// <summary>Reads a declared request, and keeps the columns at the given <paramref name="places"/>.</summary>
    private Readout PartOf(int request, int[] places)
    {
        int[] rows = declared[request].IsMatrix ? places : [0];
        return (sums, result) =>
        {
            var whole = declared[request].NewResult();
            plan.Readouts[request](sums, whole);
            whole.Select(rows, places).CopyTo(result);
        };
    }

    /// <summary>The nuisance values of the block that is being summed.</summary>
    private sealed class SuppliedSteps(double[] ends) : NuisanceModel
    {
        private (long FirstRow, double[] Propensities, double[] Hazards) block = (0, [], []);

        public override IReadOnlyList<double> Breaks => ends;

        public void Hold(long firstRow, double[] propensities, double[] hazards) =>
            block = (firstRow, propensities, hazards);

        public override NuisanceValue Evaluate(Subject subject, double time)
        {
            int step = Axis.CellOf(ends, Math.BitDecrement(time));
            long index = (subject.Row - block.FirstRow) * ends.Length + step;
            return new(block.Propensities[index], block.Hazards[index]);
        }
    }
}
