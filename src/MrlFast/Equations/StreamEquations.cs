using MrlFast.Basis;

namespace MrlFast.Equations;

/// <summary>
/// The sums over blocks that come once each, with their nuisance values. There is no second pass, so all that may be
/// asked for is declared beforehand.
/// </summary>
internal sealed class StreamEquations : IEquationSource, IDisposable
{
    private readonly SumRequest[] declared;
    private readonly SumPlan plan;
    private readonly SuppliedSteps steps;
    private readonly BlockAccumulator accumulator;

    /// <param name="pilot">The covariates, the folds and the threads.</param>
    /// <param name="declared">What to sum.</param>
    /// <param name="weighting">The weight w.</param>
    /// <param name="stepEnds">Where the supplied nuisance values change.</param>
    public StreamEquations(FitContext pilot, SumRequest[] declared, Weighting weighting, double[] stepEnds)
    {
        this.declared = declared;
        steps = new(stepEnds);
        Backend = pilot.Run.Options.Backend.Settle(subjects: 0, _ => default);

        // Later subjects may lie beyond the pilot's extremes.
        var unbounded = Array.ConvertAll(pilot.Profile.Covariates, covariate =>
            covariate with
            {
                Minimum = double.MinValue,
                Maximum = double.MaxValue,
            }
        );
        NuisanceModel[] models = [.. Enumerable.Repeat(steps, pilot.Run.Options.Folds)];
        plan = SumPlan.Create(declared, unbounded, stepEnds[^1], models.Select(model => model.Breaks), weighting);
        var hash = pilot.Profile.Sample.Hash;
        accumulator = new(plan, models, unbounded.Length, int.MaxValue, hash, Backend, pilot.Run.Workers);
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
        foreach (ref double row in batch.Rows)
        {
            row += Count;
        }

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

    public Matrix ResidualVariance(EffectBasis basis, double[] coefficients, Weighting weighting) =>
        throw new InvalidOperationException("A stream cannot be read again for its residuals.");

    public void Dispose() => accumulator.Dispose();

    private Readout ReadoutFor(SumRequest request)
    {
        int same = Array.FindIndex(declared, request.Asks);
        return same >= 0
            ? plan.Readouts[same]
            : throw new InvalidOperationException($"The stream did not declare {request.Measure} for this basis.");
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
