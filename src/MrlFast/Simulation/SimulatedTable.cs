using MrlFast.Numerics;

namespace MrlFast.Simulation;

/// <summary>Writes one subject's values, from the row's own random draws.</summary>
internal delegate void SubjectDraw(RowHash random, long row, Span<double> subject);

/// <summary>
/// A simulated cohort. Each row depends on the seed and its number alone, so a longer cohort extends a shorter one.
/// </summary>
internal sealed class SimulatedTable(string name, string[] names, long subjects, long seed, SubjectDraw draw) : Table
{
    private const int BlockRows = 4096;

    public override IReadOnlyList<string> Columns => names;

    public override string Name => name;

    public override IEnumerable<TableBlock> Read(IReadOnlyList<int> columns)
    {
        var values = Matrix.Zeros(Columns.Count, (int)Math.Min(BlockRows, subjects));
        for (long first = 0; first < subjects; first += BlockRows)
        {
            int count = (int)Math.Min(BlockRows, subjects - first);
            DrawRows(first, count, values);
            yield return Block(first, count, values, columns);
        }
    }

    /// <summary>Writes each subject to a column of <paramref name="values"/>.</summary>
    private void DrawRows(long first, int count, Matrix values)
    {
        var random = new RowHash(seed, Folds: 1);
        var subject = new double[names.Length];
        for (int i = 0; i < count; i++)
        {
            draw(random, first + i, subject);
            for (int c = 0; c < subject.Length; c++)
            {
                values[c, i] = subject[c];
            }
        }
    }

    private TableBlock Block(long first, int count, Matrix values, IReadOnlyList<int> columns)
    {
        var cells = new Cells[columns.Count];
        for (int k = 0; k < cells.Length; k++)
        {
            int start = values.Offset + columns[k] * values.Stride;
            cells[k] = new(values.Data.AsMemory(start, count));
        }

        return new(count, cells, row => $"row {first + row + 1}") { Progress = (double)(first + count) / subjects };
    }
}
