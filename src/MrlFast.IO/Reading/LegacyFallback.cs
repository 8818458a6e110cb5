using System.Text;

namespace MrlFast.IO.Reading;

/// <summary>
/// Reads bytes that are not UTF-8 as Windows-1252. The first such byte may come anywhere in a large file.
/// </summary>
internal sealed class LegacyFallback : DecoderFallback
{
    private bool wasUsed;

    public override int MaxCharCount => 4;

    /// <summary>UTF-8 with this fallback.</summary>
    public Encoding Utf8() => Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, this);

    /// <summary>Null until such a byte was met.</summary>
    public string? Notice(string path) =>
        wasUsed
            ? $"'{Path.GetFileName(path)}' is not UTF-8, and was read as Windows-1252. "
                + "If its letters look wrong, name its code page with --encoding."
            : null;

    public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer(this);

    private sealed class Buffer(LegacyFallback owner) : DecoderFallbackBuffer
    {
        private string text = "";
        private int next;

        public override int Remaining => text.Length - next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            (text, next, owner.wasUsed) = (
                CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytesUnknown),
                0,
                true
            );
            return true;
        }

        public override char GetNextChar() => next < text.Length ? text[next++] : '\0';

        public override bool MovePrevious() => next > 0 && --next >= 0;
    }
}
