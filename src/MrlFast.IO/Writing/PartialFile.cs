namespace MrlFast.IO.Writing;

/// <summary>A file that is being written under a temporary name. A process that must end can remove them all.</summary>
internal sealed class PartialFile : FileStream
{
    private static readonly Lock Turn = new();
    private static readonly HashSet<string> Existing = [];
    private static bool isEnding;

    private PartialFile(string path, FileStreamOptions options)
        : base(path, options) { }

    /// <summary>Why the system refused a write, if it did. Parquet's native writer would hide that in a text.</summary>
    public string? Refusal { get; private set; }

    public static PartialFile Create(string path, FileStreamOptions options)
    {
        lock (Turn)
        {
            var file = isEnding ? throw new OperationCanceledException() : new PartialFile(path, options);
            Existing.Add(file.Name);
            return file;
        }
    }

    /// <summary>Removes them all, and allows no more.</summary>
    public static void AbandonAll()
    {
        lock (Turn)
        {
            isEnding = true;
            foreach (string path in Existing)
            {
                File.Delete(path);
            }
        }
    }

    /// <summary>Removes it, unless it has been renamed.</summary>
    public void Remove()
    {
        lock (Turn)
        {
            Existing.Remove(Name);
            File.Delete(Name);
        }
    }

    /// <summary>In a derived stream, a span is written through this too.</summary>
    public override void Write(byte[] buffer, int offset, int count) => Watch(() => base.Write(buffer, offset, count));

    public override void WriteByte(byte value) => Watch(() => base.WriteByte(value));

    public override void Flush(bool flushToDisk) => Watch(() => base.Flush(flushToDisk));

    private void Watch(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            // .NET reports the system's EFBIG as a length that is out of range.
            Refusal ??=
                error is IOException ? error.Message : "it is larger than `ulimit -f` or the disk allows a file to be";
            throw;
        }
    }
}
