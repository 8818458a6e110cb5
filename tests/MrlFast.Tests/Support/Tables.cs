using MrlFast.Cohorts;

namespace MrlFast.Tests.Support;

internal static class Tables
{
    public static double[] Column(this Table table, string name) =>
        [
            .. table
                .Read([ColumnRoles.Find(table, name, "")])
                .SelectMany(block => block.Columns[0].Numbers[..block.Count].ToArray()),
        ];

    /// <summary>Every cell as text, row by row. A missing cell is null.</summary>
    public static string?[][] Cells(this Table table) =>
        [
            .. table
                .Read([.. Enumerable.Range(0, table.Columns.Count)])
                .SelectMany(block =>
                    Enumerable
                        .Range(0, block.Count)
                        .Select(row =>
                            block
                                .Columns.Select(cells => cells.IsMissing(row) ? null : CellText.Label(cells, row))
                                .ToArray()
                        )
                ),
        ];

    /// <summary>A numeric table in memory, with its rows in the given order.</summary>
    public static MemoryTable InMemory(this Table table, int[]? rows = null) =>
        table.Columns.Aggregate(new MemoryTable(), (copy, name) =>
            copy.Add(
                name,
                table.Column(name) is var values && rows is null ? values : Array.ConvertAll(rows!, row => values[row])
            )
        );

    /// <summary>A numeric table with one column changed, or added.</summary>
    public static MemoryTable With(this Table table, string name, Func<int, double> value)
    {
        var copy = table
            .Columns.Where(other => other != name)
            .Aggregate(new MemoryTable(), (result, other) => result.Add(other, table.Column(other)));
        return copy.Add(name, Enumerable.Range(0, copy.Count).Select(value).ToArray());
    }

    public static double[] HazardDifferences(this EffectModel model, Table patients) =>
        [.. model.Predict(patients).Select(effect => effect.HazardDifference.Value)];

    /// <summary>Every number that a prediction gives.</summary>
    public static double[] Numbers(this IEnumerable<Effect> effects) =>
        [
            .. effects
                .SelectMany(effect =>
                    new[]
                    {
                        effect.HazardDifference,
                        effect.CumulativeHazardDifference,
                        effect.SurvivalRatio ?? default,
                    }
                )
                .SelectMany(estimate => new[] { estimate.Value, estimate.Lower, estimate.Upper }),
        ];
}
