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
        var subject = new double[Columns.Count];
        for (long next = 0; next < subjects; )
        {
            long first = next;
            int count = (int)Math.Min(BlockRows, subjects - first);
            for (int i = 0; i < count; i++)
            {
                draw(new RowHash(seed, 1), next++, subject);
                for (int c = 0; c < subject.Length; c++)
                {
                    values[c, i] = subject[c];
                }
            }

            yield return new(
                count,
                [.. columns.Select(c => new Cells(values.Data.AsMemory(values.Offset + c * values.Stride, count)))],
                row => $"row {first + row + 1}"
            )
            {
                Progress = (double)next / subjects,
            };
        }
    }
}
