using System.IO.Compression;

namespace MrlFast.Tests.IO;

/// <summary>Writes a workbook of one sheet from its cells' XML, as ECMA-376 lays it out.</summary>
internal static class Workbooks
{
    // The cells' styles: Excel's built-in formats 14, 22, 46 and 21.
    public const int DateStyle = 1;
    public const int TimestampStyle = 2;
    public const int DurationStyle = 3;
    public const int TimeStyle = 4;

    public static string Number(string value, int style = 0) => $"<c s='{style}'><v>{value}</v></c>";

    public static string Words(string value) => $"<c t='inlineStr'><is><t>{value}</t></is></c>";

    /// <summary>A date as the Strict form stores it.</summary>
    public static string IsoDate(string value) => $"<c t='d' s='{DateStyle}'><v>{value}</v></c>";

    /// <param name="header">Goes among the shared texts.</param>
    /// <param name="rows">Each row's cells.</param>
    /// <param name="isStrict">Whether to use the namespaces of Strict Open XML.</param>
    /// <param name="settings">The attributes of workbookPr.</param>
    /// <param name="layout">What comes before the sheet's data.</param>
    public static byte[] Write(
        string[] header,
        IEnumerable<IEnumerable<string>> rows,
        bool isStrict = false,
        string settings = "",
        string layout = ""
    )
    {
        const string Package = "http://schemas.openxmlformats.org/package/2006/relationships";
        string main = isStrict
            ? "http://purl.oclc.org/ooxml/spreadsheetml/main"
            : "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
        string relations = isStrict
            ? "http://purl.oclc.org/ooxml/officeDocument/relationships"
            : "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        var allRows = rows.Prepend(header.Select((_, c) => $"<c t='s'><v>{c}</v></c>"));
        string data = string.Concat(allRows.Select((cells, r) => $"<row r='{r + 1}'>{string.Concat(cells)}</row>"));
        string texts = string.Concat(header.Select(name => $"<si><t>{name}</t></si>"));
        string styles = string.Concat(
            "0 14 22 46 21".Split(' ').Select(id => $"<xf numFmtId='{id}' applyNumberFormat='1'/>")
        );
        var parts = new Dictionary<string, string>
        {
            ["workbook.xml"] =
                $"<workbook xmlns='{main}' xmlns:r='{relations}'><workbookPr {settings}/>"
                + "<sheets><sheet name='data' sheetId='1' r:id='r1'/></sheets></workbook>",
            ["_rels/workbook.xml.rels"] =
                $"<Relationships xmlns='{Package}'>"
                + $"<Relationship Id='r1' Type='{relations}/worksheet' Target='worksheets/data.xml'/></Relationships>",
            ["sharedStrings.xml"] = $"<sst xmlns='{main}'>{texts}</sst>",
            ["styles.xml"] = $"<styleSheet xmlns='{main}'><cellXfs>{styles}</cellXfs></styleSheet>",
            ["worksheets/data.xml"] = $"<worksheet xmlns='{main}'>{layout}<sheetData>{data}</sheetData></worksheet>",
        };

        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, xml) in parts)
            {
                using var writer = new StreamWriter(archive.CreateEntry($"xl/{name}").Open());
                writer.Write($"<?xml version='1.0'?>\n{xml}");
            }
        }

        return bytes.ToArray();
    }
}
