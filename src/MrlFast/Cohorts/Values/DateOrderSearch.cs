namespace MrlFast.Cohorts.Values;

/// <summary>Learns from dates such as 20/05/2015 how to read those such as 03/04/2015.</summary>
/// <param name="Order">What the first telling date shows, or null if none does.</param>
/// <param name="FirstInDoubt">The first date that needs an order, with its column and place. Null if none does.</param>
internal sealed record DateOrderSearch(DateOrder? Order, string? FirstInDoubt)
{
    /// <summary>Reads until a date tells, or until the first rows have shown that none needs an order.</summary>
    public static DateOrderSearch Run(Table table, int[] columns)
    {
        string? firstInDoubt = null;
        long rows = 0;
        var hasValues = new bool[columns.Length];
        foreach (var block in columns.Length > 0 ? table.Read(columns) : [])
        {
            for (int row = 0; row < block.Count; row++)
            {
                if (++rows > ColumnPreview.Rows && firstInDoubt is null && !hasValues.Contains(false))
                {
                    return new(null, null);
                }

                for (int c = 0; c < columns.Length; c++)
                {
                    var cells = block.Columns[c];
                    hasValues[c] |= !cells.IsMissing(row);
                    if (WrittenDate.Of(cells.Numbers[row], cells.Text(row)) is not { Order: null } date)
                    {
                        continue;
                    }

                    firstInDoubt ??=
                        $"Column {CellText.Quote(table.Columns[columns[c]])} has "
                        + $"{CellText.Quote(CellText.Label(cells, row))} on {block.Locate(row)}";
                    if (date.ImpliedOrder is { } order)
                    {
                        return new(order, firstInDoubt);
                    }
                }
            }
        }

        return new(null, firstInDoubt);
    }

    /// <summary>The style with the order that the dates show. Failing that, it keeps its own.</summary>
    /// <exception cref="InputException">Some dates need an order, and there is none.</exception>
    public DateStyle Complete(DateStyle style)
    {
        Limits.Require(
            FirstInDoubt is null || (Order ?? style.Order) is not null,
            $"{FirstInDoubt}, which is an ambiguous date, and no other shows whether the day or the month comes first. "
                + "Say which with --date-format dmy or --date-format mdy."
        );
        return style with { Order = Order ?? style.Order };
    }
}
