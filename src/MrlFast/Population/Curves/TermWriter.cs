using MrlFast.Cohorts;
using MrlFast.Estimators;
using MrlFast.Nuisance;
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
        ExitModels exits,
        Membership membership,
        PopulationTimes times,
        OutOfFoldEffect?[] effects
    ) =>
        VectorKernels.Best.Bits switch
        {
            512 => new OfWidth<Lanes512>(hash, workers, models, exits, membership, times, effects),
            256 => new OfWidth<Lanes256>(hash, workers, models, exits, membership, times, effects),
            _ => new OfWidth<Lanes128>(hash, workers, models, exits, membership, times, effects),
        };

    /// <param name="batches">A row for each subject.</param>
    /// <param name="subjects">About their number.</param>
    public IEnumerable<TermBlock> Blocks(IEnumerable<Subjects> batches, long subjects)
    {
        SubjectTerms? space = null;
        foreach (var (fold, block) in FoldBlocks.Deal(batches, hash, subjects))
        {
            // The padding repeats the last subject, since a user's model need not bear any other values.
            for (int column = block.Count; column % Matrix.Line != 0; column++)
            {
                block.Values.ColumnRange(block.Count - 1, 1).CopyTo(block.Values.ColumnRange(column, 1));
            }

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
        private readonly ExitModels exits;
        private readonly Membership membership;
        private readonly double[] bounds;
        private readonly StepBaselines[] steps;
        private readonly PredictedRisks<T>[] predictions;

        public OfWidth(
            RowHash hash,
            Workers workers,
            WorkingModels models,
            ExitModels exits,
            Membership membership,
            PopulationTimes times,
            OutOfFoldEffect?[] effects
        )
            : base(hash, workers, times)
        {
            (this.models, this.exits, this.membership, bounds) = (models, exits, membership, times.Bounds);
            steps = StepBaselines.Of(exits, bounds);
            predictions = Array.ConvertAll(effects, effect => new PredictedRisks<T>(
                effect,
                steps[..(times.Headline + 1)]
            ));
        }

        protected override void Write(int fold, Matrix subjects, int endingRow, SubjectTerms terms)
        {
            using var hazards = new StepHazards<T>(models.ArmHazards(fold), exits, bounds, subjects);
            int covariates = subjects.Rows - SubjectBlock.FirstCovariate - Subjects.ExtraRows;
            double[] logOdds = models
                .Models[fold]
                .LogOddsAtEntry(subjects, covariates, [.. Enumerable.Repeat(bounds[0], subjects.Columns)]);
            var ended = new double[subjects.Columns];
            for (int i = 0; i < ended.Length; i++)
            {
                double propensity = terms.Propensities[i] = CurveModel.Chance(logOdds[i]);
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
