using System.Text;

namespace MrlFast.IO.Reading.Statistical;

/// <summary>A file for ReadStat to parse, and the way to read the text that comes out.</summary>
/// <param name="path">The file.</param>
/// <param name="format">What its first bytes show.</param>
/// <param name="encodingName">The user's word. Null leaves it to the file.</param>
internal sealed class StatisticalFile(string path, StatisticalFormat format, string? encodingName)
{
    private readonly LegacyFallback fallback = new();
    private Encoding? utf8;

    public string Path => path;

    public StatisticalFormat Format => format;

    public string? EncodingName => encodingName;

    /// <summary>
    /// ReadStat converts to UTF-8, but passes on unchecked what claims to be UTF-8 or, like a transport file, makes no
    /// claim.
    /// </summary>
    public Encoding Encoding => utf8 ??= fallback.Utf8();

    public string? Notice => fallback.Notice(path);

    public InputException Damaged(string detail) => format.Damaged(path, detail);
}
