using System.Globalization;
using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using MrlFast.IO.Models;
using MrlFast.IO.Reading;
using MrlFast.IO.Writing;

namespace MrlFast.IO;

/// <summary>
/// Saves and opens models. A file is one line with the format's version and a checksum, and then JSON.
/// </summary>
public static class ModelFile
{
    private const int Format = 3;
    private const int FirstWithReading = 3;
    private const string Opening = "MrlFast model, format ";

    /// <summary>An existing file stays whole until the new one is complete.</summary>
    public static void Save(EffectModel model, string path)
    {
        byte[] bytes = ToBytes(model);
        AtomicFile.Write(path, stream => stream.Write(bytes));
    }

    /// <summary>Opens a model that this or any earlier version saved.</summary>
    /// <exception cref="InputException">The file is absent, damaged, or no model.</exception>
    public static EffectModel Load(string path)
    {
        using var stream = FilePaths.OpenRead(path);
        var head = new byte[Math.Min(stream.Length, Opening.Length)];
        stream.ReadExactly(head);
        RequireOpening(head, $"'{path}'");
        Limits.Require(stream.Length <= Array.MaxLength, $"'{path}' is too large to be a model. Fit it again.");
        var bytes = new byte[stream.Length];
        stream.Position = 0;
        stream.ReadExactly(bytes);
        return Parse(bytes, $"The model file '{path}'");
    }

    /// <summary>The bytes of the model's file.</summary>
    public static byte[] ToBytes(EffectModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        byte[] body = JsonSerializer.SerializeToUtf8Bytes(ModelDocument.Of(model), ModelJson.Default.ModelDocument);
        return [.. FirstLine(Format, body), .. body];
    }

    /// <summary>Opens a model from the bytes of its file.</summary>
    /// <exception cref="InputException">The bytes are damaged, or no model.</exception>
    public static EffectModel FromBytes(ReadOnlySpan<byte> bytes)
    {
        RequireOpening(bytes[..Math.Min(bytes.Length, Opening.Length)], "The input");
        return Parse(bytes, "The model");
    }

    /// <summary>The summary as JSON, with names in snake case.</summary>
    public static string ToJson(ModelSummary summary) =>
        JsonSerializer.Serialize(
            summary,
            new ModelJson(new(ModelJson.Default.Options) { WriteIndented = true, TypeInfoResolver = null }).ModelSummary
        );

    /// <summary>
    /// Starts the serialiser on another thread. Its first use takes a few tenths of a second, which can pass during a
    /// fit.
    /// </summary>
    internal static void WarmUp() =>
        new Thread(() => _ = ModelJson.Default.ModelDocument) { IsBackground = true }.Start();

    private static byte[] FirstLine(int format, ReadOnlySpan<byte> body) =>
        Encoding.ASCII.GetBytes(
            string.Create(
                CultureInfo.InvariantCulture,
                $"{Opening}{format}, checksum {XxHash64.HashToUInt64(body):x16}\n"
            )
        );

    private static void RequireOpening(ReadOnlySpan<byte> head, string name) =>
        Limits.Require(
            Opening.StartsWith(Encoding.ASCII.GetString(head), StringComparison.Ordinal),
            $"{name} is not a MrlFast model. Give the file that `mrlfast fit` wrote."
        );

    private static EffectModel Parse(ReadOnlySpan<byte> bytes, string name)
    {
        string damaged = $"{name} is truncated or damaged. Copy it again, or repeat the fit.";
        int start = bytes[..Math.Min(bytes.Length, 100)].IndexOf((byte)'\n') + 1,
            format = 0;
        Limits.Require(
            start > Opening.Length
                && int.TryParse(
                    Encoding.ASCII.GetString(bytes[Opening.Length..start]).Split(',')[0],
                    CultureInfo.InvariantCulture,
                    out format
                )
                && format > 0,
            damaged
        );
        Limits.Require(
            format <= Format,
            $"{name} has format {format}, and this version of MrlFast reads up to {Format}. Upgrade MrlFast."
        );
        Limits.Require(bytes[..start].SequenceEqual(FirstLine(format, bytes[start..])), damaged);
        try
        {
            var model = JsonSerializer.Deserialize(bytes[start..], ModelJson.Default.ModelDocument)?.ToModel();

            // The checksum does not cover the format's number, and under a lower one an older version would open it.
            bool isWhole = model is not null && (model.Coding.Reading is null || format >= FirstWithReading);
            return isWhole ? model! : throw new InputException(damaged);
        }
        catch (InvalidDataException fault)
        {
            throw new InputException($"{name} is damaged: {fault.Message}. Copy it again, or repeat the fit.", fault);
        }
        catch (Exception error)
            when (error is JsonException or ArgumentException or IndexOutOfRangeException or OverflowException)
        {
            throw new InputException(damaged, error);
        }
    }
}
