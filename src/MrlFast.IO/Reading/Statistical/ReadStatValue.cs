using System.Runtime.InteropServices;

namespace MrlFast.IO.Reading.Statistical;

/// <summary>ReadStat's <c>readstat_value_t</c>, where it lies during a callback.</summary>
/// <remarks>
/// It has 8 bytes of value, 4 of type and 1 of tag, and then two flags in a bit field. On Unix they share the tag's
/// word, and the 16 bytes are passed in two registers. On Windows they begin a new word, and a pointer is passed.
/// </remarks>
internal readonly unsafe ref struct ReadStatValue(byte* fields)
{
    private const int TypeOffset = 8;
    private const int SystemOrTaggedMissing = 0b11;

    private static readonly int FlagsOffset = OperatingSystem.IsWindows() ? 16 : 13;

    private static readonly nint DefinedMissing = ReadStatLibrary.Function("readstat_value_is_defined_missing");

    /// <summary><c>readstat_type_t</c></summary>
    public enum Kind
    {
        String,
        Int8,
        Int16,
        Int32,
        Float,
        Double,
        StringReference,
    }

    public bool IsText => Type is Kind.String or Kind.StringReference;

    /// <summary>The dot, or a dot with a letter.</summary>
    public bool IsMissing => (fields[FlagsOffset] & SystemOrTaggedMissing) != 0;

    /// <summary>NaN for text, and for a value that <see cref="IsMissing"/>.</summary>
    public double Number =>
        IsMissing
            ? double.NaN
            : Type switch
            {
                Kind.Int8 => *(sbyte*)fields,
                Kind.Int16 => *(short*)fields,
                Kind.Int32 => *(int*)fields,
                Kind.Float => ShortFloats.Widen(*(float*)fields),
                Kind.Double => *(double*)fields,
                _ => double.NaN,
            };

    /// <summary>Empty for a number.</summary>
    public ReadOnlySpan<byte> Text => IsText ? MemoryMarshal.CreateReadOnlySpanFromNullTerminated(*(byte**)fields) : [];

    private Kind Type => *(Kind*)(fields + TypeOffset);

    /// <summary>Whether it is among the codes, or in the range, that an SPSS variable declares as missing.</summary>
    public bool IsDeclaredMissing(ReadStatVariable variable) =>
        OperatingSystem.IsWindows()
            ? ((delegate* unmanaged<OnWindows, nint, int>)DefinedMissing)(*(OnWindows*)fields, variable.Handle) != 0
            : ((delegate* unmanaged<OnUnix, nint, int>)DefinedMissing)(*(OnUnix*)fields, variable.Handle) != 0;

    /// <summary>The whole value, for passing it.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public readonly record struct OnUnix(long Value, long TypeTagAndFlags);

    [StructLayout(LayoutKind.Sequential)]
    public readonly record struct OnWindows(long Value, long TypeAndTag, long Flags);
}

/// <summary>ReadStat's <c>readstat_variable_t</c>, during a callback.</summary>
internal readonly unsafe record struct ReadStatVariable(nint Handle)
{
    private static readonly nint IndexOf = ReadStatLibrary.Function("readstat_variable_get_index");

    /// <summary>It is asked for with every value.</summary>
    public int Index => ((delegate* unmanaged[SuppressGCTransition]<nint, int>)IndexOf)(Handle);

    public ReadOnlySpan<byte> Name => Text("readstat_variable_get_name");

    public ReadOnlySpan<byte> Format => Text("readstat_variable_get_format");

    public bool IsText =>
        (ReadStatValue.Kind)Number("readstat_variable_get_type")
            is ReadStatValue.Kind.String
                or ReadStatValue.Kind.StringReference;

    public bool DeclaresMissing => Number("readstat_variable_get_missing_ranges_count") > 0;

    private int Number(string function) => ((delegate* unmanaged<nint, int>)ReadStatLibrary.Function(function))(Handle);

    private ReadOnlySpan<byte> Text(string function) =>
        MemoryMarshal.CreateReadOnlySpanFromNullTerminated(
            ((delegate* unmanaged<nint, byte*>)ReadStatLibrary.Function(function))(Handle)
        );
}
