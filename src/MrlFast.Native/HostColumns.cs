using System.Buffers;
using System.Runtime.InteropServices;

namespace MrlFast.Native;

/// <summary>
/// Columns that stay in the caller's memory. Doubles are read where they lie, and the rest a block at a time.
/// </summary>
internal static unsafe class HostColumns
{
    public static void AddNumbers(MemoryTable table, CallArguments a) =>
        table.Add(a.Text(1), new HostMemory(a.Length(3) == 0 ? null : a.Pointer<double>(2), a.Length(3)).Memory);

    public static void AddIntegers(MemoryTable table, CallArguments a) =>
        Add(table, a, values => new(Array.ConvertAll(values, value => value == int.MinValue ? double.NaN : value)));

    public static void AddFactor(MemoryTable table, CallArguments a)
    {
        string name = a.Text(1);
        string[] levels = Array.ConvertAll(a.Array<nint>(4).ToArray(), level =>
            Marshal.PtrToStringUTF8(level)
            ?? throw new MisuseException($"A level of column '{name}' is a null pointer.")
        );
        long first = a[6];
        Add(table, a, codes => new(Array.ConvertAll(codes, _ => double.NaN), Array.ConvertAll(codes, code => code < 0
                        ? null
                    : code >= first && code - first < levels.Length ? levels[code - first]
                    : throw new MisuseException($"Column '{name}' has the code {code}, which is no level."))));
    }

    private static void Add(MemoryTable table, CallArguments a, Func<int[], Cells> convert)
    {
        int* values = a.Length(3) == 0 ? null : a.Pointer<int>(2);
        table.Add(a.Text(1), a.Length(3), (first, count) => convert(new Span<int>(values + first, count).ToArray()));
    }

    private sealed class HostMemory(double* values, int length) : MemoryManager<double>
    {
        public override Span<double> GetSpan() => new(values, length);

        public override MemoryHandle Pin(int elementIndex = 0) => new(values + elementIndex);

        public override void Unpin() { }

        protected override void Dispose(bool disposing) { }
    }
}
