using MrlFast.Findings;

namespace MrlFast.Reports;

/// <summary>
/// The counts of the population and its parts, as the page may show them. They are a second view of the cohort, so
/// they must not give away a small count by subtraction from the cohort's own.
/// </summary>
/// <param name="summary">The fit's.</param>
/// <param name="cohort">Its description, if the page has the table of baseline characteristics.</param>
internal sealed class PopulationCounts(ModelSummary summary, CohortDescription? cohort)
{
    /// <summary>A count in a sentence. The population's size is a bound if it leaves out only a few.</summary>
    public string InWords(long count)
    {
        if (summary.Population is not { } population || count != population.Subjects)
        {
            return SmallCounts.Text(count);
        }

        long whole = population.Kind == Population.Treated ? summary.Arms[1].Subjects : summary.Subjects;
        return SmallCounts.IsSmall(whole - count)
            ? $"{SmallCounts.Text(whole - SmallCounts.Least + 1)} or more"
            : SmallCounts.Text(count);
    }

    /// <summary>
    /// Each part's controls and treated, for the parts of one division of the population. A part is hidden in both arms
    /// or in neither, since the population's size ties the arms' totals together.
    /// </summary>
    public string[][] OfParts(IReadOnlyList<SubgroupEffect> parts)
    {
        var population = summary.Population!;
        long[] controls = [.. parts.Select(part => part.ControlSubjects)];
        long[] treated = [.. parts.Select(part => part.TreatedSubjects)];
        bool[] controlsHidden = Hidden(controls, summary.Arms[0].Subjects - population.ControlSubjects);
        bool[] treatedHidden = Hidden(treated, summary.Arms[1].Subjects - population.TreatedSubjects);
        bool allHidden = parts.Any(part => BaselineHides(part.Modifier));

        var cells = new string[parts.Count][];
        for (int k = 0; k < cells.Length; k++)
        {
            bool hidden = allHidden || controlsHidden[k] || treatedHidden[k];
            cells[k] = [SmallCounts.Cell(controls[k], hidden), SmallCounts.Cell(treated[k], hidden)];
        }

        return cells;
    }

    /// <summary>The parts sum to the arm in the population, and with those left out to the arm in the cohort.</summary>
    private static bool[] Hidden(long[] parts, long leftOut)
    {
        bool[] hidden = SmallCounts.Hidden(parts);
        if (SmallCounts.IsSmall(leftOut))
        {
            bool[] inCohort = SmallCounts.Hidden([.. parts, leftOut]);
            for (int k = 0; k < hidden.Length; k++)
            {
                hidden[k] |= inCohort[k];
            }
        }

        return hidden;
    }

    /// <summary>Whether the baseline table hides some of its levels, which its subgroups could then reveal.</summary>
    private bool BaselineHides(string? modifier)
    {
        var balance = cohort?.Balances.FirstOrDefault(balance =>
            balance.Covariate.Name.Equals(modifier, StringComparison.OrdinalIgnoreCase)
        );
        return balance is not null && BalanceTable.HidesAny(balance);
    }
}
