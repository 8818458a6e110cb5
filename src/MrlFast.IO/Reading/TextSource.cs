using System.Text;

namespace MrlFast.IO.Reading;

/// <summary>A file's text, however it is compressed and encoded.</summary>
internal sealed class TextSource
{
    private const int BufferBytes = 1 << 16;

    private readonly Func<Stream> open;
    private readonly LegacyFallback fallback = new();

    public TextSource(string path, Func<Stream> open, string? encodingName)
    {
        (Path, this.open) = (path, open);
        var head = new byte[512];
        using (var raw = open())
        {
            IsCompressed = (raw.ReadByte(), raw.ReadByte()) == (0x1F, 0x8B);
        }

        int length = Guarded(() =>
        {
            using var stream = Unpacked(open());
            return stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        });
        if (FileFormats.Foreign(head) is { } advice)
        {
            throw new InputException($"'{path}' is {advice}. {FileFormats.Known}.");
        }

        Encoding = encodingName is null ? Detect(head.AsSpan(0, length)) : Named(encodingName);
    }

    public string Path { get; }

    public bool IsCompressed { get; }

    public Encoding Encoding { get; }

    /// <summary>Whether a line's end can be found from any byte.</summary>
    public bool CanBeCut => !IsCompressed && Encoding.GetByteCount("\n") == 1;

    public string? Notice => fallback.Notice(Path);

    /// <summary>The text from its start. The position in <paramref name="raw"/> shows the progress.</summary>
    public StreamReader Open(out Stream raw) => Decode(Unpacked(raw = open()));

    public StreamReader Decode(Stream bytes) =>
        new(bytes, Encoding, detectEncodingFromByteOrderMarks: false, BufferBytes);

    public Stream OpenBytes() => open();

    /// <summary>Runs a read, and reports damage as the input's fault.</summary>
    public T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is InvalidDataException or DecoderFallbackException)
        {
            throw new InputException(
                error is InvalidDataException
                    ? $"The gzip file '{Path}' is damaged or cut short. Copy or compress it again."
                    : $"'{Path}' is not in the encoding that --encoding names. Correct the option.",
                error
            );
        }
    }

    private static Encoding Named(string name)
    {
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(
                name,
                EncoderFallback.ExceptionFallback,
                DecoderFallback.ExceptionFallback
            ) ?? Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (ArgumentException error)
        {
            throw new InputException(
                $"--encoding names '{name}', which is not known. Use a name such as utf-8, windows-1250 or shift_jis.",
                error
            );
        }
    }

    private Stream Unpacked(Stream raw) => IsCompressed ? new WholeGzipStream(raw) : raw;

    private Encoding Detect(ReadOnlySpan<byte> head)
    {
        // Without a byte-order mark, UTF-16 shows by the zero half of each digit and separator.
        int[] zeros = new int[2];
        for (int i = 0; i < head.Length; i++)
        {
            zeros[i % 2] += head[i] == 0 ? 1 : 0;
        }

        return head is [0xFF, 0xFE, 0, 0, ..] ? Encoding.UTF32
            : head is [0xFF, 0xFE, ..] || (zeros[1] > head.Length / 4 && zeros[0] == 0) ? Encoding.Unicode
            : head is [0xFE, 0xFF, ..] || (zeros[0] > head.Length / 4 && zeros[1] == 0) ? Encoding.BigEndianUnicode
            : zeros.Sum() > 0
                ? throw new InputException(
                    $"'{Path}' is not a text file: byte {head.IndexOf((byte)0) + 1} is a NUL character. "
                        + $"{FileFormats.Known}. Save the table as one of those, or remove the NULs from its text."
                )
            : fallback.Utf8();
    }
}
