using static MrlFast.Populations.PopulationConstants;

namespace MrlFast.Populations;

/// <summary>The sums at the headline's time within each part of one partition.</summary>
internal sealed class PartSums(Partition partition, int groups, PopulationTimes times)
{
    /// <summary>A part's sums in each group: its mass, and each arm's risk. They lie together.</summary>
    public const int SumsPerPart = 3;

    // A part's plain totals, after its subjects in each arm.
    private const int Events = 2;
    private const int Prediction = 3;

    private readonly Matrix grouped = Matrix.Packed(partition.Labels.Length, SumsPerPart * groups);
    private readonly Matrix totals = Matrix.Packed(partition.Labels.Length, Prediction + 1);

    public Partition Partition => partition;

    /// <summary>All that ranks must add up.</summary>
    public Matrix[] Storage => [grouped, totals];

    /// <param name="block">Some subjects.</param>
    /// <param name="groupOf">Per subject.</param>
    public void Add(TermBlock block, ReadOnlySpan<int> groupOf)
    {
        var parts = new int[groupOf.Length];
        partition.Find(block, parts);
        var (subjects, terms) = (block.Subjects, block.Terms);
        ReadOnlySpan<double> informs = terms.Informs;
        ReadOnlySpan<double> masses = terms.Masses;
        ReadOnlySpan<double> controlRisks = terms.Risks(0, times.Headline);
        ReadOnlySpan<double> treatedRisks = terms.Risks(1, times.Headline);
        ReadOnlySpan<double> predictions = terms.Predictions;
        ReadOnlySpan<double> treatments = subjects.Treatments;
        ReadOnlySpan<double> events = subjects.Events;
        ReadOnlySpan<double> exits = subjects.Exits;
        double headline = times.Bounds[times.Headline + 1];
        for (int i = 0; i < parts.Length; i++)
        {
            int part = parts[i];
            if (part < 0 || informs[i] == 0)
            {
                continue;
            }

            var sums = grouped.Row(part).Slice(SumsPerPart * groupOf[i], SumsPerPart);
            sums[0] += masses[i];
            sums[1] += controlRisks[i];
            sums[2] += treatedRisks[i];
            totals[part, (int)treatments[i]]++;
            totals[part, Events] += events[i] * (exits[i] <= headline ? 1 : 0);
            totals[part, Prediction] += masses[i] * predictions[i];
        }
    }

    /// <summary>The events by the headline's time in a run of parts.</summary>
    public long EventsIn(Range parts) => (long)Total(parts, Events);

    /// <summary>The mass of a run of parts.</summary>
    public double MassOf(Range parts) => Grouped(parts, 0).Sum();

    /// <summary>The risk difference in a run of parts, which must have some mass.</summary>
    public GroupedMean Difference(Range parts) => GroupedMean.Combine((1, Risk(parts, 1)), (-1, Risk(parts, 0)));

    /// <summary>The effect in a run of parts, and the error of its difference if it has one.</summary>
    public (SubgroupEffect Effect, MeanError? Error) Effect(Range parts, string label, bool withPrediction = false)
    {
        var effect = new SubgroupEffect
        {
            Modifier = partition.Modifier,
            Label = label,
            ControlSubjects = (long)Total(parts, 0),
            TreatedSubjects = (long)Total(parts, 1),
        };
        if (Math.Min(Math.Min(effect.ControlSubjects, effect.TreatedSubjects), EventsIn(parts)) < Parts.Fewest)
        {
            return (effect, null);
        }

        var difference = Difference(parts);
        effect = effect with
        {
            RiskControl = Math.Clamp(Risk(parts, 0).Value, 0, 1),
            RiskTreated = Math.Clamp(Risk(parts, 1).Value, 0, 1),
            RiskDifference = difference.Point,
            PredictedRiskDifference = withPrediction ? Total(parts, Prediction) / MassOf(parts) : null,
        };
        return (effect, difference.Error);
    }

    private GroupedMean Risk(Range parts, int arm) => GroupedMean.Of(Grouped(parts, 1 + arm), Grouped(parts, 0));

    private IEnumerable<int> Members(Range parts)
    {
        var (first, count) = parts.GetOffsetAndLength(totals.Rows);
        return Enumerable.Range(first, count);
    }

    private double Total(Range parts, int column) => Members(parts).Sum(part => totals[part, column]);

    private double[] Grouped(Range parts, int kind)
    {
        var sums = new double[groups];
        foreach (int part in Members(parts))
        {
            var row = grouped.Row(part);
            for (int group = 0; group < sums.Length; group++)
            {
                sums[group] += row[SumsPerPart * group + kind];
            }
        }

        return sums;
    }
}
