using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace MrlFast.Cohorts;

/// <summary>
/// The checked rows of the first pass, so that later passes parse nothing. The first few megabytes stay in memory. The
/// rest go to a temporary file that only its owner may read and that has no name, so it is gone after any kind of exit.
/// </summary>
/// <remarks>
/// A batch is stored as its rows of values. Each is one number if its values are equal or consecutive, a byte for each
/// if they are small whole numbers, and else the numbers themselves.
/// </remarks>
internal sealed class RowSpool(int covariates) : IDisposable
{
    /// <summary>A cohort of about 100,000 never reaches the disk.</summary>
    private const long BytesInMemory = 8 << 20;

    private readonly List<Entry> entries = [];
    private SafeFileHandle? file;
    private FileStream? stream;
    private byte[] buffer = [];
    private long keptBytes;
    private long fileBytes;

    private enum Form : byte
    {
        Constant,
        Consecutive,
        Bytes,
        Numbers,
    }

    /// <summary>Whether a batch could not be written, for want of room or of a folder. It then holds nothing.</summary>
    public bool HasFailed { get; private set; }

    public void Add(Subjects batch)
    {
        if (HasFailed || batch.Count == 0)
        {
            return;
        }

        var forms = new Form[batch.Values.Rows];
        var bytes = Pack(batch, forms);
        keptBytes += bytes.Length;
        try
        {
            bool inMemory = keptBytes <= BytesInMemory;
            entries.Add(
                new(batch.Count, batch.Progress, forms, bytes.Length, inMemory ? bytes.ToArray() : null, fileBytes)
            );
            if (!inMemory)
            {
                RandomAccess.Write(file ??= OpenFile(), bytes, fileBytes);
                fileBytes += bytes.Length;
            }
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // The last of those is how a limit on a file's size shows.
            HasFailed = true;
            Dispose();
        }
    }

    /// <summary>The batches again, from a ring of <paramref name="buffers"/>.</summary>
    /// <param name="kept">The covariates to read, by their places among those that were stored.</param>
    /// <param name="buffers">Each batch is valid until so many more have been made.</param>
    public IEnumerable<Subjects> Read(int[] kept, int buffers)
    {
        int[] extras = [.. Enumerable.Range(SubjectBlock.FirstCovariate + covariates, Subjects.ExtraRows)];
        int[] rows =
        [
            .. Enumerable.Range(0, SubjectBlock.FirstCovariate),
            .. kept.Select(c => SubjectBlock.FirstCovariate + c),
            .. extras,
        ];
        int capacity = entries.Count == 0 ? 0 : entries.Max(entry => entry.Count);
        var stored = new byte[file is null ? 0 : entries.Max(entry => entry.Length)];
        var ring = new Subjects?[buffers];
        foreach (var (k, entry) in entries.Index())
        {
            if (
                entry.Bytes is null
                && RandomAccess.Read(file!, stored.AsSpan(0, entry.Length), entry.Position) < entry.Length
            )
            {
                throw new IOException("The temporary copy of the rows cannot be read again. Fit with --no-spool.");
            }

            var batch = ring[k % buffers] ??= new(capacity, kept.Length);
            (batch.Count, batch.Progress) = (entry.Count, entry.Progress);
            Unpack(entry.Bytes ?? stored, entry.Forms, rows, batch);
            yield return batch;
        }
    }

    public void Dispose()
    {
        stream?.Dispose();
        entries.Clear();
    }

    private static int SizeOf(Form form, int count) =>
        form switch
        {
            Form.Numbers => sizeof(double) * count,
            Form.Bytes => Matrix.RoundUp(count, sizeof(double)),
            _ => sizeof(double),
        };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Form FormOf(ReadOnlySpan<double> values)
    {
        if (!MemoryMarshal.Cast<double, long>(values).ContainsAnyExcept(BitConverter.DoubleToInt64Bits(values[0])))
        {
            return Form.Constant;
        }

        int consecutive = 0;
        while (consecutive < values.Length && values[consecutive] == values[0] + consecutive)
        {
            consecutive++;
        }

        int small = 0;
        while (small < values.Length && values[small] == (byte)(int)values[small])
        {
            small++;
        }

        return consecutive == values.Length ? Form.Consecutive
            : small == values.Length ? Form.Bytes
            : Form.Numbers;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Unpack(ReadOnlySpan<byte> bytes, Form[] forms, int[] rows, Subjects batch)
    {
        for (int stored = 0, row = 0; row < rows.Length; bytes = bytes[SizeOf(forms[stored++], batch.Count)..])
        {
            if (stored != rows[row])
            {
                continue;
            }

            var values = batch.Row(row++);
            var numbers = MemoryMarshal.Cast<byte, double>(bytes);
            switch (forms[stored])
            {
                case Form.Constant:
                    values.Fill(numbers[0]);
                    break;
                case Form.Numbers:
                    numbers[..values.Length].CopyTo(values);
                    break;
                case Form.Bytes:
                    TensorPrimitives.ConvertTruncating(bytes[..values.Length], values);
                    break;
                default:
                    for (int i = 0; i < values.Length; i++)
                    {
                        values[i] = numbers[0] + i;
                    }

                    break;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<byte> Pack(Subjects batch, Form[] forms)
    {
        int most = forms.Length * SizeOf(Form.Numbers, batch.Count);
        buffer = buffer.Length < most ? new byte[most] : buffer;
        int length = 0;
        for (int row = 0; row < forms.Length; row++)
        {
            ReadOnlySpan<double> values = batch.Row(row);
            forms[row] = FormOf(values);
            var target = buffer.AsSpan(length, SizeOf(forms[row], values.Length));
            length += target.Length;
            if (forms[row] != Form.Bytes)
            {
                MemoryMarshal.AsBytes(values)[..target.Length].CopyTo(target);
                continue;
            }

            for (int i = 0; i < values.Length; i++)
            {
                target[i] = (byte)(int)values[i];
            }
        }

        return buffer.AsSpan(0, length);
    }

    /// <summary>
    /// Windows deletes the file when its handle closes, however that comes. Elsewhere it is unlinked at once.
    /// </summary>
    private SafeFileHandle OpenFile()
    {
        string path = Path.Combine(Path.GetTempPath(), $"mrlfast-{Guid.NewGuid():N}");
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.None,
            BufferSize = 0,
        };
        if (OperatingSystem.IsWindows())
        {
            options.Options = FileOptions.DeleteOnClose;
            stream = new(path, options);
        }
        else
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
            stream = new(path, options);
            File.Delete(path);
        }

        return stream.SafeFileHandle;
    }

    /// <summary>
    /// One batch. It lies in <paramref name="Bytes"/>, or else at <paramref name="Position"/> in the file.
    /// </summary>
    private sealed record Entry(int Count, double Progress, Form[] Forms, int Length, byte[]? Bytes, long Position);
}
