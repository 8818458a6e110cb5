using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text.Unicode;
using ParquetSharp;

namespace MrlFast.IO.Reading.Parquet;

/// <summary>
/// Turns one column's stored values into cells, as the format's LogicalTypes.md defines them. It reads the physical
/// types, since ParquetSharp's own conversions lack INT96, INTERVAL and some decimals, and throw on far dates.
/// </summary>
/// <param name="type">The file's column.</param>
/// <param name="buffer">Takes the cells.</param>
/// <param name="column">Its column for them.</param>
/// <param name="parser">Reads text.</param>
/// <param name="verbatim">Whether a number keeps digits that a double may lose.</param>
internal sealed unsafe class ParquetCells(
    ParquetColumn type,
    BlockBuffer buffer,
    int column,
    CellParser parser,
    bool verbatim
)
{
    /// <summary>The Julian day of 1970-01-01.</summary>
    private const int JulianEpoch = 2_440_588;

    /// <summary>A double holds every whole number up to this, and every power of ten up to the next.</summary>
    private const long MostExactWhole = 1L << 53;
    private const int MostExactPower = 22;

    private readonly double[] numbers = buffer.Numbers[column];
    private readonly short[] levels = new short[buffer.Capacity];
    private char[] characters = [];

    /// <summary>Gives the action that fills the buffer's rows with a row group's next values.</summary>
    public Action Filler(ColumnReader chunk)
    {
        int width = chunk.ColumnDescriptor.TypeLength;
        return chunk switch
        {
            ColumnReader<double> reader => Filler(reader, (row, value) => numbers[row] = value),
            ColumnReader<float> reader => Filler(reader, (row, value) => numbers[row] = ShortFloats.Widen(value)),
            ColumnReader<bool> reader => Filler(reader, (row, value) => numbers[row] = value ? 1 : 0),
            ColumnReader<int> reader when type.Kind == ParquetKind.Plain => Filler(reader, (row, value) =>
                numbers[row] = value
            ),
            ColumnReader<int> reader when type.Kind == ParquetKind.Unsigned => Filler(reader, (row, value) =>
                numbers[row] = (uint)value
            ),
            ColumnReader<int> reader => Filler(reader, (row, value) => SetInteger(row, value)),
            ColumnReader<long> reader => Filler(reader, SetInteger),
            ColumnReader<Int96> reader => Filler(reader, SetOldTimestamp),
            ColumnReader<ByteArray> reader => Filler(reader, (row, value) =>
                SetBytes(row, new((void*)value.Pointer, value.Length))
            ),
            ColumnReader<FixedLenByteArray> reader => Filler(reader, (row, value) =>
                SetBytes(row, new((void*)value.Pointer, width))
            ),
            _ => throw new NotSupportedException($"There is no physical type {chunk.Type}."),
        };
    }

    /// <summary>Months, days and milliseconds, as DuckDB writes the difference of two timestamps.</summary>
    private static string Interval(ReadOnlySpan<byte> bytes)
    {
        int months = BinaryPrimitives.ReadInt32LittleEndian(bytes);
        int days = BinaryPrimitives.ReadInt32LittleEndian(bytes[4..]);
        int milliseconds = BinaryPrimitives.ReadInt32LittleEndian(bytes[8..]);
        if (months == 0)
        {
            return IsoText.Duration((Int128)days * IsoText.NanosecondsPerDay + milliseconds * 1_000_000L);
        }

        string time = milliseconds == 0 ? "" : $"T{CellText.Format(milliseconds / 1000.0)}S";
        return FormattableString.Invariant($"P{months}M{days}D{time}");
    }

    private static bool IsText(ReadOnlySpan<byte> bytes) =>
        Utf8.IsValid(bytes) && !bytes.ContainsAnyInRange<byte>(0, 8);

    private Action Filler<T>(ColumnReader<T> reader, Action<int, T> set)
        where T : unmanaged
    {
        var values = new T[buffer.Capacity];
        short present = reader.ColumnDescriptor.MaxDefinitionLevel;
        return () =>
        {
            // A batch ends with its page, and its bytes are valid only until the next. It holds no value for a null.
            for (int row = 0; row < buffer.Count; )
            {
                int rows = (int)reader.ReadBatch(buffer.Count - row, levels, [], values, out long valueCount);
                if (rows <= 0)
                {
                    throw new InvalidOperationException("A column is shorter than its row group.");
                }

                if (valueCount == rows && values is double[] complete)
                {
                    complete.AsSpan(0, rows).CopyTo(numbers.AsSpan(row));
                    row += rows;
                    continue;
                }

                for (int k = 0, next = 0; k < rows; k++, row++)
                {
                    numbers[row] = double.NaN;
                    if (present == 0 || levels[k] == present)
                    {
                        set(
                            row,
                            next < valueCount
                                ? values[next++]
                                : throw new InvalidOperationException("A value is absent.")
                        );
                    }
                }
            }
        };
    }

    private void SetInteger(int row, long value)
    {
        switch (type.Kind)
        {
            case ParquetKind.Plain when !verbatim:
                numbers[row] = value;
                break;
            case ParquetKind.Plain or ParquetKind.Decimal:
                SetDecimal(row, value);
                break;
            case ParquetKind.Unsigned:
                SetDecimal(row, (ulong)value);
                break;
            case ParquetKind.Date:
                buffer.SetText(column, row, IsoText.Date(value));
                break;
            default:
                buffer.SetText(column, row, TimeText((Int128)value * type.Scale));
                break;
        }
    }

    private string TimeText(Int128 nanoseconds) =>
        type.Kind switch
        {
            ParquetKind.TimeOfDay => IsoText.TimeOfDay(nanoseconds),
            ParquetKind.Duration => IsoText.Duration(nanoseconds),
            _ => IsoText.Timestamp(nanoseconds, isInstant: type.Kind == ParquetKind.Instant),
        };

    /// <summary>
    /// INT96: the nanoseconds since midnight, and then the Julian day. It does not say in which zone.
    /// </summary>
    private void SetOldTimestamp(int row, Int96 value)
    {
        long time = (long)value.B << 32 | (uint)value.A;
        var (microseconds, nanoseconds) = Math.DivRem(time, 1000);

        // Spark lets its count of microseconds overflow when it writes a far date, and relies on the same in reading.
        microseconds = unchecked(((long)value.C - JulianEpoch) * (IsoText.NanosecondsPerDay / 1000) + microseconds);
        buffer.SetText(column, row, IsoText.Timestamp((Int128)microseconds * 1000 + nanoseconds));
    }

    private void SetBytes(int row, ReadOnlySpan<byte> bytes)
    {
        switch (type.Kind)
        {
            case ParquetKind.Decimal:
                SetDecimal(row, new BigInteger(bytes, isBigEndian: true));
                break;
            case ParquetKind.Float16:
                numbers[row] = ShortFloats.Widen(BinaryPrimitives.ReadHalfLittleEndian(bytes));
                break;
            case ParquetKind.Uuid:
                buffer.SetText(column, row, new Guid(bytes, bigEndian: true).ToString());
                break;
            case ParquetKind.Interval:
                buffer.SetText(column, row, Interval(bytes));
                break;

            // Impala and old versions of Spark do not mark text as such. Other bytes may be a hashed id.
            case ParquetKind.Plain when !IsText(bytes):
                buffer.SetText(column, row, "0x" + Convert.ToHexStringLower(bytes));
                break;
            default:
                characters = characters.Length < bytes.Length ? new char[2 * bytes.Length] : characters;
                int length = System.Text.Encoding.UTF8.GetChars(bytes, characters);
                buffer.Parse(column, row, characters.AsSpan(0, length).Trim(), parser, verbatim);
                break;
        }
    }

    /// <summary>The double nearest to the number, which is what its digits in a text file would give.</summary>
    private void SetDecimal(int row, BigInteger unscaled)
    {
        bool isExact = BigInteger.Abs(unscaled) <= MostExactWhole && type.Scale <= MostExactPower;
        numbers[row] = isExact
            ? (long)unscaled / Math.Pow(10, type.Scale)
            : double.Parse(FormattableString.Invariant($"{unscaled}E-{type.Scale}"), CultureInfo.InvariantCulture);
        if (verbatim && type.Scale <= byte.MaxValue)
        {
            string digits = BigInteger
                .Abs(unscaled)
                .ToString(CultureInfo.InvariantCulture)
                .PadLeft(type.Scale + 1, '0');
            string size = type.Scale == 0 ? digits : digits.Insert(digits.Length - type.Scale, ".");
            buffer.SetText(column, row, unscaled.Sign < 0 ? "-" + size : size);
        }
    }
}
