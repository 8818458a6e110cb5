using System.Buffers.Binary;

namespace MrlFast.IO.Reading.Statistical;

/// <summary>Refuses the files from which ReadStat would give wrong rows or labels, and report no error.</summary>
internal static class LayoutChecks
{
    /// <summary>A transport file is a stack of punched cards.</summary>
    private const int CardBytes = 80;

    public static void Run(StatisticalFile file)
    {
        using var stream = FilePaths.OpenRead(file.Path);
        if (file.Format == StatisticalFormat.Stata)
        {
            RequireClosingTag(file, stream);
        }
        else if (file.Format == StatisticalFormat.SasTransport)
        {
            RequireOneWholeTable(file, stream);
        }
        else if (file.Format == StatisticalFormat.Sas)
        {
            RequireNoDeletedRows(file, stream);
        }
    }

    /// <summary>Bytes that lie outside the file are zeros.</summary>
    private static byte[] BytesAt(Stream stream, long offset, int count)
    {
        var bytes = new byte[count];
        if (offset >= 0 && offset < stream.Length)
        {
            stream.Position = offset;
            stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false);
        }

        return bytes;
    }

    /// <summary>Stata's labels come last, so a file that is cut short there has all its rows.</summary>
    private static void RequireClosingTag(StatisticalFile file, Stream stream)
    {
        const int TailBytes = 64;
        byte[] tail = BytesAt(stream, Math.Max(0, stream.Length - TailBytes), TailBytes);
        if (BytesAt(stream, 0, 1)[0] == '<' && tail.AsSpan().IndexOf("</stata_dta>"u8) < 0)
        {
            throw file.Damaged("Its end is missing.");
        }
    }

    /// <summary>
    /// A transport file does not count its rows. ReadStat takes all that follows the first table's header for rows, a
    /// second table too, and drops a last row that is not whole. The layout is in SAS's technical note TS-140.
    /// </summary>
    private static void RequireOneWholeTable(StatisticalFile file, Stream stream)
    {
        if (stream.Length % CardBytes != 0)
        {
            throw file.Damaged($"Its length is no multiple of {CardBytes} bytes.");
        }

        long firstColumn = -1;
        long firstRow = -1;
        int tables = 0;
        foreach (var (offset, name) in HeaderCards(stream))
        {
            tables += name.StartsWith("MEMB", StringComparison.Ordinal) ? 1 : 0;
            firstColumn = name.StartsWith("NAM", StringComparison.Ordinal) ? offset + CardBytes : firstColumn;
            firstRow = name.StartsWith("OBS", StringComparison.Ordinal) ? offset + CardBytes : firstRow;
            Limits.Require(
                tables < 2,
                $"The SAS transport file '{file.Path}' holds several tables. Export the cohort alone, or "
                    + $"{file.Format.Export}."
            );
        }

        long rowBytes = firstColumn < 0 || firstRow < 0 ? 0 : RowBytes(stream, firstColumn);
        if (rowBytes <= 0)
        {
            throw file.Damaged("Its header is incomplete.");
        }

        // Blanks fill the last card.
        long rest = (stream.Length - firstRow) % rowBytes;
        if (rest >= CardBytes || BytesAt(stream, stream.Length - rest, (int)rest).AsSpan().ContainsAnyExcept(" \0"u8))
        {
            throw file.Damaged("Its last row is incomplete.");
        }
    }

    /// <summary>The places and names of the cards that begin a part of a transport file.</summary>
    private static IEnumerable<(long Offset, string Name)> HeaderCards(Stream stream)
    {
        const int NameOffset = 20;
        const int NameBytes = 8;
        var cards = new byte[1024 * CardBytes];
        for (long start = 0; start < stream.Length; start += cards.Length)
        {
            int length = stream.ReadAtLeast(cards, cards.Length, throwOnEndOfStream: false);
            for (int card = 0; card + CardBytes <= length; card += CardBytes)
            {
                if (cards.AsSpan(card).StartsWith("HEADER RECORD*******"u8))
                {
                    yield return (
                        start + card,
                        System.Text.Encoding.ASCII.GetString(cards, card + NameOffset, NameBytes)
                    );
                }
            }
        }
    }

    /// <summary>The sum of the columns' widths, or 0 if their descriptions make no sense.</summary>
    private static long RowBytes(Stream stream, long firstColumn)
    {
        const int CountOffset = 53;
        const int CountDigits = 5;
        const int DescriptionBytes = 140;
        const int WidthOffset = 4;
        if (!int.TryParse(BytesAt(stream, firstColumn - CardBytes + CountOffset, CountDigits), out int columns))
        {
            return 0;
        }

        long total = 0;
        for (int column = 0; column < columns; column++)
        {
            byte[] width = BytesAt(stream, firstColumn + (long)column * DescriptionBytes + WidthOffset, sizeof(ushort));
            total += BinaryPrimitives.ReadUInt16BigEndian(width);
        }

        return total;
    }

    /// <summary>
    /// SAS only marks a row that PROC SQL deletes, and ReadStat 1.1 reads it with the rest. Their number is the eighth
    /// word of the "row size" subheader, to which the first page's first pointer leads.
    /// </summary>
    private static void RequireNoDeletedRows(StatisticalFile file, Stream stream)
    {
        // The header's bytes that say whether words have 8 bytes, fields are padded, and numbers are little-endian.
        const int WideFlag = 32;
        const int PaddingFlag = 35;
        const int OrderFlag = 37;
        const byte Yes = 0x33;
        const int HeaderLengthOffset = 196;
        const int DeletedRowsWord = 7;

        byte[] flags = BytesAt(stream, 0, OrderFlag + 1);
        int word = flags[WideFlag] == Yes ? 8 : 4;
        long Number(long offset, int size)
        {
            byte[] bytes = BytesAt(stream, offset, size);
            var mostSignificantFirst = flags[OrderFlag] == 1 ? Enumerable.Reverse(bytes) : bytes;
            return mostSignificantFirst.Aggregate(0L, (sum, part) => sum << 8 | part);
        }

        long page = Number(HeaderLengthOffset + (flags[PaddingFlag] == Yes ? 4 : 0), sizeof(int));
        long subheader = page + Number(page + 4 * word + 8, word);
        bool isRowSize = BytesAt(stream, subheader, word).AsSpan().Count((byte)0xF7) == 4;
        long deleted = isRowSize ? Number(subheader + DeletedRowsWord * word, word) : 0;
        Limits.Require(
            deleted <= 0,
            $"The SAS file '{file.Path}' still holds {CellText.Count(deleted, "deleted row")}, which ReadStat cannot "
                + "tell from the others. Copy the table in SAS with `data new; set old; run;`, and read the copy."
        );
    }
}
