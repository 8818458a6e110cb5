using MrlFast.Cohorts;
using MrlFast.Estimators;
using MrlFast.Numerics;

namespace MrlFast.Populations;

/// <summary>Subjects of one fold with their terms. Both are valid until the next block is asked for.</summary>
internal sealed record TermBlock(int Fold, Subjects Subjects, SubjectTerms Terms);

/// <summary>Finds every subject's <see cref="SubjectTerms"/>, a block at a time.</summary>
internal abstract class TermWriter(RowHash hash, Workers workers, PopulationTimes times)
{
    public static TermWriter For(
        RowHash hash,
        Workers workers,
        WorkingModels models,
        Membership membership,
        PopulationTimes times,
        OutOfFoldEffect?[] effects
    ) =>
        VectorKernels.Best.Bits switch
        {
            512 => new OfWidth<Lanes512>(hash, workers, models, membership, times, effects),
            256 => new OfWidth<Lanes256>(hash, workers, models, membership, times, effects),
            _ => new OfWidth<Lanes128>(hash, workers, models, membership, times, effects),
        };

    /// <param name="batches">A row for each subject.</param>
    /// <param name="subjects">About their number.</param>
    public IEnumerable<TermBlock> Blocks(IEnumerable<Subjects> batches, long subjects)
    {
        SubjectTerms? space = null;
        foreach (var (fold, block) in FoldBlocks.Deal(batches, hash, subjects))
        {
            var terms = space ??= SubjectTerms.Zeros(times.Steps, block.Capacity);
            workers.ForRanges(Matrix.RoundUp(block.Count, Matrix.Line), BlockSizes.SubjectRun, (first, count) =>
                Write(fold, block.Values.ColumnRange(first, count), block.EndingRow, terms.Range(first, count))
            );
            yield return new(fold, block, terms.Range(0, block.Count));
        }
    }

    protected abstract void Write(int fold, Matrix subjects, int endingRow, SubjectTerms terms);

    private sealed class OfWidth<T> : TermWriter
        where T : unmanaged, ILanes<T>
    {
        private readonly WorkingModels models;
        private readonly Membership membership;
        private readonly double[] bounds;
        private readonly StepBaselines[] steps;
        private readonly PredictedRisks<T>[] predictions;

        public OfWidth(
            RowHash hash,
            Workers workers,
            WorkingModels models,
            Membership membership,
            PopulationTimes times,
            OutOfFoldEffect?[] effects
        )
            : base(hash, workers, times)
        {
            (this.models, this.membership, bounds) = (models, membership, times.Bounds);
            steps = StepBaselines.Of(models, bounds);
            predictions = Array.ConvertAll(effects, effect => new PredictedRisks<T>(
                effect,
                steps[..(times.Headline + 1)]
            ));
        }

        protected override void Write(int fold, Matrix subjects, int endingRow, SubjectTerms terms)
        {
            using var hazards = new StepHazards<T>(models, fold, bounds, subjects, terms.Propensities);
            var ended = new double[subjects.Columns];
            for (int i = 0; i < ended.Length; i++)
            {
                double propensity = terms.Propensities[i];
                double informs = membership.Informs(subjects, i, propensity) ? 1 : 0;
                var (mass, inverse) = membership.Weights(subjects[SubjectBlock.Treatment, i], propensity);
                terms.Informs[i] = informs;
                terms.Masses[i] = informs * subjects[SubjectBlock.Weight, i] * mass;
                terms.Inverses[i] = informs * subjects[SubjectBlock.Weight, i] * inverse;
                ended[i] = subjects[endingRow, i] == Ending.Competing ? 1 : subjects[SubjectBlock.Event, i];
            }

            OneStepRisks<T>.Write(subjects, ended, hazards, steps, terms);
            predictions[fold].Write(subjects, hazards, terms);
        }
    }
}
