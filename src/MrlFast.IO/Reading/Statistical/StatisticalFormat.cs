namespace MrlFast.IO.Reading.Statistical;

/// <summary>A kind of file that ReadStat parses.</summary>
/// <param name="Description">As in "it is a Stata file".</param>
/// <param name="Parser">ReadStat's function for it.</param>
/// <param name="Export">How its program writes CSV.</param>
/// <param name="Calendar">Gives the meaning of a number with some display format, if that is a date or a time.</param>
internal sealed record StatisticalFormat(
    string Description,
    string Parser,
    string Export,
    Func<string, Func<double, string>?> Calendar
)
{
    private const string FromSas = "save the table as CSV with PROC EXPORT";
    private const string FromSpss = "save the table as CSV in SPSS";

    public static StatisticalFormat Stata { get; } =
        new("a Stata file", "readstat_parse_dta", "save the table with `export delimited`", Calendars.Stata);

    public static StatisticalFormat Spss { get; } = new("an SPSS file", "readstat_parse_sav", FromSpss, Calendars.Spss);

    public static StatisticalFormat Sas { get; } = new("a SAS file", "readstat_parse_sas7bdat", FromSas, Calendars.Sas);

    public static StatisticalFormat SasTransport { get; } =
        new("a SAS transport file", "readstat_parse_xport", FromSas, Calendars.Sas);

    public static StatisticalFormat SasCatalog { get; } =
        new("a SAS catalog", "readstat_parse_sas7bcat", FromSas, Calendars.Sas);

    /// <summary>The format that a file's first 32 bytes show, or null.</summary>
    public static StatisticalFormat? Of(ReadOnlySpan<byte> head)
    {
        // Before version 13, Stata began with its format's number, the byte order and a 1.
        if (head.StartsWith("<stata_dta>"u8) || head is [>= 104 and <= 115, 1 or 2, 1, ..])
        {
            return Stata;
        }

        if (head is [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xC2, 0xEA, 0x81, var kind, ..])
        {
            const byte CatalogKind = 0x63;
            return kind == CatalogKind ? SasCatalog : Sas;
        }

        return head.StartsWith("HEADER RECORD*******LIB"u8) ? SasTransport
            : head.StartsWith("$FL2"u8) || head.StartsWith("$FL3"u8) ? Spss
            : null;
    }

    public InputException Damaged(string path, string detail) =>
        new(
            $"'{path}' is {Description} that is damaged, cut short or of a version that cannot be read. "
                + $"Copy it again, or {Export}. ({detail})"
        );
}
