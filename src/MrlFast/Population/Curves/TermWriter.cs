using MrlFast.Cohorts;
using MrlFast.Estimators;
using MrlFast.Nuisance;
using MrlFast.Numerics;

namespace MrlFast.Populations;

/// <summary>Subjects of one fold with their terms. Both are valid until the next block is asked for.</summary>
internal sealed record TermBlock(int Fold, Subjects Subjects, SubjectTerms Terms);

/// <summary>Finds every subject's <see cref="SubjectTerms"/>, a block at a time.</summary>
internal sealed class TermWriter(
    RowHash hash,
    Workers workers,
    WorkingModels models,
    ExitModels exits,
    Membership membership,
    PopulationTimes times
)
{
    private readonly StepBaselines[] steps = StepBaselines.Of(exits, times.Bounds);

    /// <param name="batches">A row for each subject.</param>
    /// <param name="subjects">About their number.</param>
    /// <param name="effects">Per fold. They give the predictions.</param>
    public IEnumerable<TermBlock> Blocks(IEnumerable<Subjects> batches, long subjects, OutOfFoldEffect?[] effects)
    {
        var untilHeadline = steps[..(times.Headline + 1)];
        var predictions = Array.ConvertAll(effects, effect => new PredictedRisks(effect, untilHeadline));
        Action<int, Matrix, int, PredictedRisks, SubjectTerms> write = VectorKernels.Best.Bits switch
        {
            512 => Write<Lanes512>,
            256 => Write<Lanes256>,
            _ => Write<Lanes128>,
        };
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
            {
                var run = block.Values.ColumnRange(first, count);
                write(fold, run, block.EndingRow, predictions[fold], terms.Range(first, count));
            });
            yield return new(fold, block, terms.Range(0, block.Count));
        }
    }

    private void Write<T>(int fold, Matrix subjects, int endingRow, PredictedRisks predictions, SubjectTerms terms)
        where T : unmanaged, ILanes<T>
    {
        using var hazards = new StepHazards<T>(models.ArmHazards(fold), exits, times.Bounds, subjects);
        int covariates = subjects.Rows - SubjectBlock.FirstCovariate - Subjects.ExtraRows;
        double[] logOdds = models
            .Models[fold]
            .LogOddsAtEntry(subjects, covariates, [.. Enumerable.Repeat(times.Bounds[0], subjects.Columns)]);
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
        predictions.Write(subjects, hazards, terms);
    }
}
