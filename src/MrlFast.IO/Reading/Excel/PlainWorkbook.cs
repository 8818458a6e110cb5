using System.IO.Compression;
using System.Xml;

namespace MrlFast.IO.Reading.Excel;

/// <summary>
/// Rewrites an xlsx workbook in the one form that ExcelDataReader takes. "Strict Open XML" has the same elements in
/// other namespaces. Some programs describe a column without the width that the library insists on. And where
/// LibreOffice says that days count from 1904, it writes "true", of which the library knows only the spelling "1".
/// </summary>
internal static class PlainWorkbook
{
    /// <summary>The copy is held in memory, compressed, so that no row reaches a disk.</summary>
    private const long MostBytes = 512 << 20;

    private const string StrictMain = "http://purl.oclc.org/ooxml/spreadsheetml/main";
    private const string StrictRelations = "http://purl.oclc.org/ooxml/officeDocument/relationships";
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private const string From1904 = "date1904";
    private const string Declarations = "http://www.w3.org/2000/xmlns/";

    /// <summary>Whether the library would find no sheet in the workbook, or read its dates four years early.</summary>
    public static bool IsNeededFor(ZipArchive archive)
    {
        if (archive.GetEntry("xl/workbook.xml") is not { } workbook)
        {
            return false;
        }

        using var reader = Read(workbook);
        reader.MoveToContent();
        return reader.NamespaceURI == StrictMain
            || (reader.ReadToDescendant("workbookPr", Main) && reader.GetAttribute(From1904) == "true");
    }

    /// <summary>The parts that hold cells, their texts and their formats, as a new workbook.</summary>
    public static ArraySegment<byte> From(ZipArchive archive, string path)
    {
        var bytes = new MemoryStream();
        using (var copy = new ZipArchive(bytes, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var entry in archive.Entries.Where(IsRead))
            {
                using var reader = Read(entry);
                using var packed = copy.CreateEntry(entry.FullName, CompressionLevel.Fastest).Open();
                using var writer = XmlWriter.Create(packed, new() { NewLineHandling = NewLineHandling.Entitize });
                for (reader.MoveToContent(); !reader.EOF && bytes.Length <= MostBytes; )
                {
                    CopyNode(reader, writer);
                }

                Limits.Require(
                    bytes.Length <= MostBytes,
                    $"'{path}' would take more than {MostBytes >> 20} MB to convert. Save it as plain xlsx or as CSV."
                );
            }
        }

        return new(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    private static XmlReader Read(ZipArchiveEntry entry) => XmlReader.Create(entry.Open(), new() { CloseInput = true });

    private static bool IsRead(ZipArchiveEntry entry) =>
        entry.Name.ToLowerInvariant() is "workbook.xml" or "workbook.xml.rels" or "sharedstrings.xml" or "styles.xml"
        || (
            entry.FullName.Contains("worksheets", StringComparison.OrdinalIgnoreCase)
            && entry.Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase)
        );

    private static string Usual(string space) =>
        space switch
        {
            StrictMain => Main,
            StrictRelations => Relations,
            _ => space,
        };

    /// <summary>Copies the reader's node, and moves to the next. The columns' widths are left out.</summary>
    private static void CopyNode(XmlReader reader, XmlWriter writer)
    {
        switch (reader.NodeType)
        {
            case XmlNodeType.Element when reader.LocalName == "cols":
                reader.Skip();
                return;
            case XmlNodeType.Element:
                CopyTag(reader, writer);
                break;
            case XmlNodeType.EndElement:
                writer.WriteFullEndElement();
                break;
            case XmlNodeType.Text or XmlNodeType.CDATA or XmlNodeType.SignificantWhitespace:
                writer.WriteString(reader.Value);
                break;
        }

        reader.Read();
    }

    private static void CopyTag(XmlReader reader, XmlWriter writer)
    {
        bool isEmpty = reader.IsEmptyElement;
        writer.WriteStartElement(reader.Prefix, reader.LocalName, Usual(reader.NamespaceURI));
        while (reader.MoveToNextAttribute())
        {
            // The writer declares each namespace as it meets it.
            if (reader.NamespaceURI != Declarations)
            {
                string value = reader is { LocalName: From1904, Value: "true" } ? "1" : reader.Value;
                writer.WriteAttributeString(reader.Prefix, reader.LocalName, Usual(reader.NamespaceURI), value);
            }
        }

        if (isEmpty)
        {
            writer.WriteEndElement();
        }
    }
}
