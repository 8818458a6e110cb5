using System.IO.Compression;

namespace MrlFast.IO.Reading;

/// <summary>
/// <see cref="GZipStream"/> ends quietly when its input is cut short, which would lose rows. It also reads joined
/// members. So a member of our own follows the file's, and its text comes out only if the file's last one was whole.
/// </summary>
internal sealed class WholeGzipStream(Stream raw) : ForwardStream
{
    private static readonly byte[] Mark = "\0end of the input\0"u8.ToArray();

    private readonly GZipStream gzip = new(new MarkedStream(raw), CompressionMode.Decompress);
    private readonly byte[] pending = new byte[(1 << 16) + Mark.Length];
    private int start,
        end;

    public override int Read(Span<byte> buffer)
    {
        while (end - start <= Mark.Length)
        {
            pending.AsSpan(start..end).CopyTo(pending);
            (start, end) = (0, end - start);
            int count = gzip.Read(pending.AsSpan(end));
            if (count == 0)
            {
                return pending.AsSpan(0, end).SequenceEqual(Mark) ? 0 : throw new InvalidDataException();
            }

            end += count;
        }

        int length = Math.Min(buffer.Length, end - start - Mark.Length);
        pending.AsSpan(start, length).CopyTo(buffer);
        start += length;
        return length;
    }

    protected override void Dispose(bool disposing)
    {
        gzip.Dispose();
        raw.Dispose();
        base.Dispose(disposing);
    }

    private sealed class MarkedStream(Stream raw) : ForwardStream
    {
        private MemoryStream? member;

        public override int Read(Span<byte> buffer)
        {
            if (member is null && raw.Read(buffer) is > 0 and var count)
            {
                return count;
            }

            if (member is null)
            {
                using (var packer = new GZipStream(member = new(), CompressionMode.Compress, leaveOpen: true))
                {
                    packer.Write(Mark);
                }

                member.Position = 0;
            }

            return member.Read(buffer);
        }
    }
}
