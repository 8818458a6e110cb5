using System.Runtime.InteropServices;
using ParquetSharp;

namespace MrlFast.IO.Writing;

/// <summary>
/// Writes predictions as Parquet. An input column is one of numbers unless a cell would lose something as a number, as
/// text or a code such as 007 would. A file's types come first, so one such cell after the first rows starts it again.
/// </summary>
internal sealed class ParquetPredictions
{
    private const int GroupRows = 1 << 16;

    /// <summary>A double holds every whole number with so many digits.</summary>
    private const int ExactDigits = 15;

    private readonly PredictionOutput table;

    /// <summary>Per column of the file: whether it is text.</summary>
    private readonly bool[] isText;

    // The waiting rows: per column its numbers or its texts, and then whether they are supported.
    private readonly List<double>[] numbers;
    private readonly List<string?>[] texts;
    private readonly List<bool> supported = [];

    private ParquetPredictions(PredictionOutput table)
    {
        this.table = table;
        isText = new bool[table.Header.Length];
        numbers = Array.ConvertAll(isText, _ => new List<double>());
        texts = Array.ConvertAll(isText, _ => new List<string?>());
    }

    private int SupportedColumn => table.Sources.Length + table.SupportedAfter;

    public static void Write(PredictionOutput table, Stream stream)
    {
        var writer = new ParquetPredictions(table);
        while (!writer.TryWrite(stream))
        {
            stream.SetLength(0);
        }
    }

    private static bool NeedsText(Cells cells, int row)
    {
        if (cells.Spelling(row) is not { } spelling)
        {
            return false;
        }

        bool hasLeadingZero = spelling is ['0', >= '0' and <= '9', ..];
        bool isLongCode = spelling.Length > ExactDigits && !spelling.AsSpan().ContainsAnyExceptInRange('0', '9');
        return double.IsNaN(cells.Numbers[row]) || hasLeadingZero || isLongCode;
    }

    /// <summary>NaN is a null.</summary>
    private static void WriteNumbers(ColumnWriter writer, Span<double> values)
    {
        var isPresent = new short[values.Length];
        int present = 0;
        for (int i = 0; i < values.Length; i++)
        {
            values[present] = values[i];
            isPresent[i] = (short)(double.IsNaN(values[i]) ? 0 : 1);
            present += isPresent[i];
        }

        ((ColumnWriter<double>)writer).WriteBatch(values.Length, isPresent, [], values);
    }

    /// <summary>False if a column that was begun as numbers turns out to be text.</summary>
    private bool TryWrite(Stream stream)
    {
        ParquetFileWriter? file = null;
        try
        {
            foreach (var part in table.Predict())
            {
                if (FindTexts(part) && file is not null)
                {
                    Clear();
                    return false;
                }

                file ??= Open(stream);
                Add(part);
                if (supported.Count >= GroupRows)
                {
                    Flush(file);
                }
            }

            file ??= Open(stream);
            Flush(file);
            file.Close();
            return true;
        }
        finally
        {
            file?.Dispose();
        }
    }

    /// <summary>Marks the columns that the part shows to be text, and says whether any is new.</summary>
    private bool FindTexts(PredictedRows part)
    {
        bool found = false;
        foreach (var (column, source) in table.Sources.Index().Where(pair => pair.Item >= 0 && !isText[pair.Index]))
        {
            var cells = part.Block.Columns[source];
            for (int row = 0; row < part.Block.Count && !isText[column]; row++)
            {
                isText[column] = NeedsText(cells, row);
            }

            found |= isText[column];
        }

        return found;
    }

    private ParquetFileWriter Open(Stream stream)
    {
        Column ColumnAt(string name, int column) =>
            column == SupportedColumn ? new Column<bool>(name)
            : isText[column] ? new Column<string>(name)
            : new Column<double?>(name);

        // Predictions hardly ever repeat, so a dictionary would only cost time.
        using var builder = new WriterPropertiesBuilder().Compression(Compression.Snappy).DisableDictionary();
        using var properties = builder.Build();
        Column[] columns = [.. table.Header.Select(ColumnAt)];
        return new(stream, columns, logicalTypeFactory: null, writerProperties: properties, leaveOpen: true);
    }

    private void Add(PredictedRows part)
    {
        Span<double> own = stackalloc double[table.NumberCount];
        for (int k = 0; k < part.Effects.Length; k++)
        {
            ref readonly var effect = ref part.Effects[k];
            int row = part.FirstRow + k / table.TimesPerRow;
            for (int column = 0; column < table.Sources.Length; column++)
            {
                int source = table.Sources[column];
                if (isText[column])
                {
                    var cells = part.Block.Columns[source];
                    texts[column].Add(cells.IsMissing(row) ? null : cells.Spelling(row) ?? CellText.Label(cells, row));
                }
                else
                {
                    numbers[column].Add(source < 0 ? effect.Time : part.Block.Columns[source].Numbers[row]);
                }
            }

            table.WriteNumbers(effect, own);
            for (int place = 0; place < own.Length; place++)
            {
                numbers[table.Sources.Length + place + (place < table.SupportedAfter ? 0 : 1)].Add(own[place]);
            }

            supported.Add(effect.Supported);
        }
    }

    private void Flush(ParquetFileWriter file)
    {
        using var group = supported.Count > 0 ? file.AppendRowGroup() : null;
        for (int column = 0; group is not null && column < isText.Length; column++)
        {
            using var writer = group.NextColumn();
            if (column == SupportedColumn)
            {
                using var flags = writer.LogicalWriter<bool>();
                flags.WriteBatch(CollectionsMarshal.AsSpan(supported));
            }
            else if (isText[column])
            {
                using var words = writer.LogicalWriter<string?>();
                words.WriteBatch(CollectionsMarshal.AsSpan(texts[column]));
            }
            else
            {
                WriteNumbers(writer, CollectionsMarshal.AsSpan(numbers[column]));
            }
        }

        Clear();
    }

    private void Clear()
    {
        Array.ForEach(numbers, column => column.Clear());
        Array.ForEach(texts, column => column.Clear());
        supported.Clear();
    }
}
