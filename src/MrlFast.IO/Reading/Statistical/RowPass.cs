using System.Runtime.CompilerServices;

namespace MrlFast.IO.Reading.Statistical;

/// <summary>Gathers the values that ReadStat gives one by one into blocks of rows.</summary>
internal sealed class RowPass : ReadStatPass
{
    private readonly StatisticalColumn[] variables;
    private readonly Func<TableBlock, bool> offer;
    private readonly BlockBuffer buffer;

    /// <summary>Per variable: the buffer's columns that take it. Null for one that the parser skips.</summary>
    private readonly int[]?[] targets;
    private readonly int valuesPerRow;

    private char[] characters = [];
    private long currentRow = -1;
    private int valuesLeft;

    /// <param name="file">The source.</param>
    /// <param name="variables">All its columns.</param>
    /// <param name="columns">The wanted ones.</param>
    /// <param name="offer">Takes a block, and says whether more are wanted.</param>
    public RowPass(StatisticalFile file, StatisticalColumn[] variables, int[] columns, Func<TableBlock, bool> offer)
        : base(file)
    {
        (this.variables, this.offer, buffer) = (variables, offer, new(columns.Length));
        targets = new int[]?[variables.Length];
        foreach (var (target, column) in columns.Index())
        {
            targets[column] = [.. targets[column] ?? [], target];
        }

        // Rows show only through their values, so one variable is always read.
        targets[0] ??= columns.Length == 0 ? [] : null;
        valuesPerRow = targets.Count(wanted => wanted is not null);
    }

    public required CellParser Parser { get; init; }

    public required bool IsVerbatim { get; init; }

    /// <summary>Per variable: the labels that stand in place of their codes, or null.</summary>
    public required Dictionary<double, string>?[] ShownLabels { get; init; }

    /// <summary>The first row to keep, and the one after the last.</summary>
    public required (long First, long End) Share { get; init; }

    protected override bool WantsValues => true;

    /// <param name="statedRows">The number that the file's header gives, if any.</param>
    public void ReadAll(int? statedRows)
    {
        bool cameToEnd = Run();
        if (cameToEnd && (valuesLeft > 0 || (statedRows is { } stated && currentRow + 1 != stated)))
        {
            throw File.Damaged($"It ends in row {currentRow + 1}.");
        }

        OfferBlock();
    }

    protected override Reply OnVariable(int index, ReadStatVariable variable, ReadOnlySpan<byte> labelSet)
    {
        if (index >= variables.Length || variable.IsText != variables[index].IsText)
        {
            throw File.Damaged("It has changed since it was opened.");
        }

        return targets[index] is null ? Reply.SkipVariable : Reply.Continue;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Reply OnValue(int row, ReadStatVariable variable, ReadStatValue value)
    {
        int index = variable.Index;
        if (targets[index] is not { } columns)
        {
            return Reply.Continue;
        }

        if (row != currentRow && !StartRow(row))
        {
            return Reply.Stop;
        }

        valuesLeft--;
        if (row >= Share.First)
        {
            bool isDeclaredMissing = variables[index].DeclaresMissing && value.IsDeclaredMissing(variable);
            foreach (int column in columns)
            {
                buffer.Numbers[column][buffer.Count - 1] = double.NaN;
                if (!isDeclaredMissing)
                {
                    Set(column, buffer.Count - 1, index, value);
                }
            }
        }

        return Reply.Continue;
    }

    /// <summary>False if the row is not wanted, nor any after it.</summary>
    private bool StartRow(int row)
    {
        if (valuesLeft != 0 || row != currentRow + 1)
        {
            throw File.Damaged($"Row {currentRow + 1} is incomplete.");
        }

        (currentRow, valuesLeft) = (row, valuesPerRow);
        if (row >= Share.End || (buffer.IsFull && !OfferBlock()))
        {
            return false;
        }

        if (row >= Share.First)
        {
            buffer.Lines[buffer.Count++] = row + 1L;
        }

        return true;
    }

    private bool OfferBlock()
    {
        bool wantsMore = buffer.Count == 0 || offer(buffer.ToBlock(row => $"row {row} of '{File.Path}'", Progress));
        buffer.Clear();
        return wantsMore;
    }

    private void Set(int column, int row, int index, ReadStatValue value)
    {
        var variable = variables[index];
        if (variable.IsText)
        {
            var bytes = value.Text;
            characters = characters.Length < bytes.Length ? new char[2 * bytes.Length] : characters;
            int length = File.Encoding.GetChars(bytes, characters);
            buffer.Parse(column, row, characters.AsSpan(0, length).Trim(), Parser, IsVerbatim);
            return;
        }

        double number = value.Number;
        if (variable.Calendar is { } spell && double.IsFinite(number))
        {
            buffer.SetText(column, row, spell(number));
            return;
        }

        if (ShownLabels[index] is { } labels && labels.TryGetValue(number, out string? label))
        {
            buffer.SetText(column, row, label);
            return;
        }

        buffer.Numbers[column][row] = number;
    }
}
