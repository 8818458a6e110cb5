namespace MrlFast.IO.Reading;

/// <summary>The whole lines of a file that start within a share of its bytes.</summary>
internal sealed class LineRange : ForwardStream
{
    private readonly Stream file;
    private readonly long start,
        end;

    /// <param name="file">Closed with this stream.</param>
    /// <param name="skipped">The lines at the top, which are in no share.</param>
    /// <param name="from">From 0 to 1.</param>
    /// <param name="to">From 0 to 1.</param>
    public LineRange(Stream file, int skipped, double from, double to)
    {
        this.file = file = new BufferedStream(file);
        long first = Enumerable.Range(0, skipped).Aggregate(0L, (position, _) => NextLine(position));
        long Bound(double share) =>
            (long)(share * file.Length) is var position && position <= first ? first : NextLine(position - 1);
        (start, end) = (Bound(from), Bound(to));
        file.Position = start;
    }

    public override long Length => Math.Max(1, end - start);

    public override long Position => file.Position - start;

    /// <summary>The lines before the range. It reads the file up to there, so it is for messages alone.</summary>
    public long LinesBefore(Func<Stream> open)
    {
        using var again = open();
        var buffer = new byte[1 << 20];
        long feeds = 0,
            returns = 0;
        for (int count; (count = again.Read(buffer, 0, (int)Math.Min(buffer.Length, start - again.Position))) > 0; )
        {
            (feeds, returns) = (
                feeds + buffer.AsSpan(0, count).Count((byte)'\n'),
                returns + buffer.AsSpan(0, count).Count((byte)'\r')
            );
        }

        return Math.Max(feeds, returns);
    }

    public override int Read(Span<byte> buffer) =>
        file.Read(buffer[..(int)Math.Min(buffer.Length, end - file.Position)]);

    protected override void Dispose(bool disposing)
    {
        file.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>Just past the first line's end at or after <paramref name="position"/>.</summary>
    private long NextLine(long position)
    {
        file.Position = position;
        int next;
        while ((next = file.ReadByte()) is not (-1 or '\n' or '\r')) { }

        position = file.Position;
        return next == '\r' && file.ReadByte() == '\n' ? position + 1 : position;
    }
}
