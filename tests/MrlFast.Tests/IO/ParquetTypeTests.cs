using System.Globalization;
using Apache.Arrow;
using Apache.Arrow.Types;
using MrlFast.IO;
using MrlFast.IO.Reading;
using ParquetSharp;
using static MrlFast.Tests.IO.ParquetFiles;
using Field = MrlFast.Tests.IO.ParquetFiles.Field;
using Unit = ParquetSharp.TimeUnit;

namespace MrlFast.Tests.IO;

public sealed class ParquetTypeTests : IDisposable
{
    /// <summary>2015-05-20 13:05:00 UTC, as <c>date +%s</c> gives it.</summary>
    private const long Moment = 1_432_127_100;

    /// <summary>Each column is written with one more row, a null.</summary>
    internal static readonly Dictionary<string, (Func<Field> Column, string?[] Cells)> Types = new()
    {
        ["DATE"] = (
            () => Stored("x", LogicalType.Date(), PhysicalType.Int32, 16_575, -1, int.MaxValue),
            ["2015-05-20", "1969-12-31", "+5881580-07-11"]
        ),
        ["an instant"] = (
            () => Stored("x", LogicalType.Timestamp(true, Unit.Millis), PhysicalType.Int64, Moment * 1000 + 5, 0, -1),
            ["2015-05-20T13:05:00.005Z", "1970-01-01T00:00:00Z", "1969-12-31T23:59:59.999Z"]
        ),
        ["a local timestamp"] = (
            () => Stored("x", LogicalType.Timestamp(false, Unit.Nanos), PhysicalType.Int64, Moment * 1_000_000_000, 0),
            ["2015-05-20T13:05:00", "1970-01-01"]
        ),
        ["INT96"] = (
            () => Stored("x", LogicalType.None(), PhysicalType.Int96, new Int96(-294_967_296, 0, 2_457_163)),
            ["2015-05-20T00:00:04"]
        ),
        ["TIME"] = (
            () => Stored("x", LogicalType.Time(true, Unit.Millis), PhysicalType.Int32, 47_100_000),
            ["13:05:00"]
        ),
        ["INTERVAL"] = (
            () => Bytes("x", LogicalType.Interval(), 12, Interval(0, 1603, 0), Interval(0, 1, 500), Interval(14, 2, 0)),
            ["P1603D", "PT86400.5S", "P14M2D"]
        ),
        ["a decimal in bytes"] = (
            () => Bytes("x", LogicalType.Decimal(38, 2), null, [0x01, 0x00], [0xFF], [1, .. new byte[12]]),
            ["2.56", "-0.01", "7.922816251426434E+26"]
        ),
        ["a decimal in fixed bytes"] = (() => Bytes("x", LogicalType.Decimal(4, 3), 2, [0x11, 0x24]), ["4.388"]),
        ["a decimal in INT32"] = (() => Stored("x", LogicalType.Decimal(5, 1), PhysicalType.Int32, -3), ["-0.3"]),
        ["unsigned"] = (() => Stored("x", LogicalType.Int(32, false), PhysicalType.Int32, -1), ["4294967295"]),
        ["float32"] = (
            () => Stored("x", LogicalType.None(), PhysicalType.Float, 0.1f, 250.01f, 123_456_792f, float.NaN),
            ["0.1", "250.01", "123456792", null]
        ),
        ["float16"] = (() => Bytes("x", LogicalType.Float16(), 2, BitConverter.GetBytes((Half)0.1)), ["0.1"]),
        ["numbers as text"] = (
            () => Bytes("x", LogicalType.String(), null, [.. " 4.3880"u8], [.. "NA"u8], [.. "1e3"u8]),
            ["4.388", null, "1000"]
        ),
        ["unmarked bytes"] = (() => Bytes("x", LogicalType.None(), null, [.. "Köln"u8], [0xFF, 0]), ["Köln", "0xff00"]),
        ["UUID"] = (
            () => Bytes("x", LogicalType.Uuid(), 16, Convert.FromHexString("00112233445566778899aabbccddeeff")),
            ["00112233-4455-6677-8899-aabbccddeeff"]
        ),
    };

    private readonly Files files = new();

    public static TheoryData<string> TypeNames => [.. Types.Keys];

    public void Dispose() => files.Dispose();

    [Theory]
    [MemberData(nameof(TypeNames))]
    public void A_type_gives_the_cells_that_a_text_file_would(string type) =>
        Assert.Equal([.. Types[type].Cells, null], FirstColumn(Write(files["a"], Types[type].Column())));

    [Theory]
    [InlineData(Apache.Arrow.Types.TimeUnit.Second, 86_400 * 3L, "P3D")]
    [InlineData(Apache.Arrow.Types.TimeUnit.Millisecond, 1500L, "PT1.5S")]
    [InlineData(Apache.Arrow.Types.TimeUnit.Microsecond, -86_400_000_000L, "-P1D")]
    [InlineData(Apache.Arrow.Types.TimeUnit.Nanosecond, 138_499_200_000_000_000L, "P1603D")]
    public void A_duration_has_the_unit_in_Arrow_s_schema(Apache.Arrow.Types.TimeUnit unit, long value, string cell)
    {
        using var batch = new RecordBatch.Builder()
            .Append(
                "wait",
                nullable: true,
                new DurationArray.Builder(DurationType.FromTimeUnit(unit)).Append(value).Build()
            )
            .Append("count", nullable: true, new Int64Array.Builder().Append(7).Build())
            .Build();
        using var builder = new ParquetSharp.Arrow.ArrowWriterPropertiesBuilder();
        using var properties = builder.StoreSchema().Build();
        using (var file = new ParquetSharp.Arrow.FileWriter(files["a"], batch.Schema, arrowProperties: properties))
        {
            file.WriteRecordBatch(batch);
            file.Close();
        }

        Assert.Equal(
            [
                [cell, "7"],
            ],
            TableFile.Open(files["a"]).Cells()
        );
    }

    [Fact]
    public void A_time_that_pandas_calls_a_duration_is_one()
    {
        var column = Stored("x", LogicalType.Time(true, Unit.Micros), PhysicalType.Int64, 0L, 3_600_000_000);
        var notes = new Dictionary<string, string>
        {
            ["pandas"] = """{"columns": [{"name": "x", "numpy_type": "timedelta64[ns]"}]}""",
        };
        Assert.Equal(["P0D", "PT3600S", null], FirstColumn(Write(files["a"], [column], builder => builder, notes)));
    }

    [Fact]
    public void Nulls_keep_their_rows_across_pages_and_blocks()
    {
        var random = new Random(1);
        double?[] numbers = [.. Enumerable.Range(0, 10_000).Select(row => random.Next(900) == 0 ? null : (double?)row)];
        string?[] words = System.Array.ConvertAll(numbers, number => number is null ? null : $"w{number}");
        Field[] fields = [Of("number", numbers), Of("word", words)];
        var table = TableFile.Open(Write(files["a"], fields, builder => builder.DisableDictionary().DataPagesize(999)));
        Assert.Equal(words.Select(word => new[] { word?[1..], word }), table.Cells());
    }

    [Fact]
    public void A_float_widens_to_the_digits_that_it_prints()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 100_000; trial++)
        {
            float value = (float)((random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-16, 8)));
            double printed = double.Parse(value.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
            double widened = ShortFloats.Widen(value);

            // Two decimals of one length may lie equally near.
            Assert.Equal(value, (float)widened);
            Assert.True(
                widened == printed || Math.Abs(widened + printed - 2.0 * value) < 1e-14 * Math.Abs(value),
                $"{value}"
            );
        }
    }

    [Fact]
    public void A_column_that_cannot_be_read_is_named_with_its_type_and_spares_the_others()
    {
        var bson = Bytes("record", LogicalType.Bson(), null, [5, 0, 0, 0, 0]);
        var table = TableFile.Open(
            Write(
                files["a"],
                Of<int[]>(
                    "codes",
                    [
                        [1, 2],
                        [],
                    ]
                ),
                bson,
                Of("age", [61, 70])
            )
        );
        Assert.Equal(["codes", "record", "age"], table.Columns);
        Assert.Equal([61, 70], table.Column("age"));
        Check.Refused(() => table.Column("codes"), "'codes'", "holds lists", "--covariates");
        Check.Refused(() => table.Column("record"), "'record'", "BSON");
    }

    [Fact]
    public void Encryption_is_named()
    {
        byte[] key = [.. "0123456789abcdef"u8];
        Field[] Fields() => [Of("age", [61, 70]), Of("name", ["Ann", "Bob"])];
        using var whole = new FileEncryptionPropertiesBuilder(key);
        Write(files["whole"], Fields(), builder => builder.Encryption(whole.Build()));
        Check.Refused(() => TableFile.Open(files["whole"]), "is encrypted");

        using var name = new ColumnEncryptionPropertiesBuilder("name");
        using var part = new FileEncryptionPropertiesBuilder(key);
        part.SetPlaintextFooter().EncryptedColumns([name.Key(key).Build()]);
        var table = TableFile.Open(Write(files["part"], Fields(), builder => builder.Encryption(part.Build())));
        Assert.Equal([61, 70], table.Column("age"));
        Check.Refused(() => table.Column("name"), "'name'", "is encrypted");
    }

    private static byte[] Interval(params int[] monthsDaysAndMilliseconds) =>
        [.. monthsDaysAndMilliseconds.SelectMany(BitConverter.GetBytes)];

    private static IEnumerable<string?> FirstColumn(string path) => TableFile.Open(path).Cells().Select(row => row[0]);
}
