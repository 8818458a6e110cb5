namespace MrlFast.Cohorts;

/// <summary>Adds batches up to their <see cref="CohortTotals"/>.</summary>
/// <param name="covariates">How many of the covariates get an extent.</param>
/// <param name="dose">Whether the treatment is a dose, which has no arms.</param>
internal sealed class TotalsCounter(int covariates, bool dose)
{
    private readonly Amounts[] arms = new Amounts[2];
    private readonly WeightSums[] armWeights = new WeightSums[2];
    private readonly Extent[] extents = [.. Enumerable.Repeat(Extent.Empty, SubjectBlock.FirstCovariate + covariates)];
    private Amounts weighted;
    private long zeroFollowUps;

    public CohortTotals Totals => new([.. arms], weighted, [.. armWeights], zeroFollowUps, [.. extents]);

    public void Add(Subjects batch)
    {
        AddFollowUp(batch);
        for (int row = 0; row < extents.Length; row++)
        {
            if (row != SubjectBlock.Event)
            {
                extents[row] = Widened(extents[row], batch.Row(row));
            }
        }
    }

    private static Extent Widened(Extent extent, ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!extent.ManyValues || value < extent.Low || value > extent.High)
            {
                extent = extent.With(value);
            }
        }

        return extent;
    }

    private void AddFollowUp(Subjects batch)
    {
        ReadOnlySpan<double> entries = batch.Entries;
        ReadOnlySpan<double> exits = batch.Exits;
        ReadOnlySpan<double> events = batch.Events;
        ReadOnlySpan<double> treatments = batch.Treatments;
        ReadOnlySpan<double> weights = batch.Weights;
        for (int i = 0; i < batch.Count; i++)
        {
            double followUp = exits[i] - entries[i];
            int arm = dose ? 0 : (int)treatments[i];
            arms[arm] += new Amounts(1, events[i], followUp);
            armWeights[arm] += WeightSums.Of(weights[i]);
            weighted += new Amounts(weights[i], weights[i] * events[i], weights[i] * followUp);
            zeroFollowUps += followUp == 0 ? 1 : 0;
            if (events[i] > 0)
            {
                extents[SubjectBlock.Event] = extents[SubjectBlock.Event].With(exits[i]);
            }
        }
    }
}
