using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Numerics;

namespace MrlFast.Populations;

/// <summary>
/// The subjects' terms, summed within independent groups. A group is a cluster or a subject. Where they are too many,
/// it is a random pool of them, which fixes the memory and leaves a standard error uncertain by about 1%.
/// </summary>
internal sealed class PopulationSums
{
    /// <summary>The most sums, 32 MB of them, unless that would leave fewer than <see cref="FewestPools"/>.</summary>
    private const int MostSums = 4 << 20;
    private const int FewestPools = 2048;

    /// <summary>Which of a cluster's random draws gives its pool.</summary>
    private const int PoolDraw = (1 << 19) + 2;

    private readonly PopulationTimes times;
    private readonly RowHash? pooling;

    /// <summary>A row for the mass, and then one for each step and arm. A column for each group.</summary>
    private readonly Matrix curves;

    /// <summary>Per arm: its events in each step and after the last, and then its subjects.</summary>
    private readonly Matrix counts;

    public PopulationSums(CohortProfile profile, PopulationTimes times, Partition[] partitions)
    {
        this.times = times;
        int curveRows = 1 + 2 * times.Steps;
        int rows = curveRows + PartSums.SumsPerPart * partitions.Sum(partition => partition.Labels.Length);
        int mostGroups = Math.Clamp(MostSums / rows, FewestPools, ClusterResiduals.MostGroups);
        long clusters = profile.Clusters ?? profile.Totals.Count;
        int groups = (int)Math.Min(clusters, mostGroups);
        pooling = clusters > groups ? profile.Sample.Hash : null;
        curves = Matrix.Packed(curveRows, groups);
        counts = Matrix.Packed(2, times.Steps + 2);
        Parts = Array.ConvertAll(partitions, partition => new PartSums(partition, groups, times));
    }

    /// <summary>Per partition.</summary>
    public PartSums[] Parts { get; }

    /// <summary>An arm's subjects who inform the risks.</summary>
    public long SubjectsIn(int arm) => (long)counts[arm, times.Steps + 1];

    /// <summary>Their events up to a step's end.</summary>
    public long EventsBy(int arm, int step) => (long)counts.Row(arm)[..(step + 1)].ToArray().Sum();

    /// <summary>An arm's risk at a step's end.</summary>
    public GroupedMean Risk(int arm, int step) => GroupedMean.Of(curves.Row(1 + 2 * step + arm), curves.Row(0));

    /// <summary>Each sum belongs to one work item, so the threads do not change it.</summary>
    public void Add(TermBlock block, Workers workers)
    {
        int[] groups = GroupsOf(block.Subjects.Clusters);
        workers.For(Parts.Length + 1 + times.Steps, item =>
        {
            int step = item - Parts.Length - 1;
            if (item < Parts.Length)
            {
                Parts[item].Add(block, groups);
            }
            else if (step < 0)
            {
                ClusterResiduals.AddByGroup(block.Terms.Masses, groups, curves.Row(0));
                Count(block);
            }
            else
            {
                ClusterResiduals.AddByGroup(block.Terms.Risks(0, step), groups, curves.Row(1 + 2 * step));
                ClusterResiduals.AddByGroup(block.Terms.Risks(1, step), groups, curves.Row(2 + 2 * step));
            }
        });
    }

    /// <summary>Adds the other ranks' sums.</summary>
    public void Finish(Team team)
    {
        foreach (var sums in (Matrix[])[curves, counts, .. Parts.SelectMany(part => part.Storage)])
        {
            team.Sum(sums.All);
        }
    }

    /// <summary>Pools by a hash, since taking rows in turn would hide the variance of a sorted file.</summary>
    private int[] GroupsOf(ReadOnlySpan<double> clusters)
    {
        var groups = new int[clusters.Length];
        for (int i = 0; i < groups.Length; i++)
        {
            groups[i] = (int)(pooling?.Uniform((long)clusters[i], PoolDraw) * curves.Columns ?? clusters[i]);
        }

        return groups;
    }

    private void Count(TermBlock block)
    {
        ReadOnlySpan<double> informs = block.Terms.Informs;
        ReadOnlySpan<double> treatments = block.Subjects.Treatments;
        ReadOnlySpan<double> events = block.Subjects.Events;
        ReadOnlySpan<double> exits = block.Subjects.Exits;
        for (int i = 0; i < informs.Length; i++)
        {
            int arm = (int)treatments[i];
            counts[arm, times.StepOf(exits[i])] += informs[i] * events[i];
            counts[arm, times.Steps + 1] += informs[i];
        }
    }
}
