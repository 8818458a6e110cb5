using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace MrlFast.IO.Reading.Statistical;

/// <summary>
/// One run of ReadStat's parser over a file. It calls back for the file's bytes, and with all that it finds.
/// </summary>
/// <remarks>
/// An exception must not unwind through C. So each callback keeps it and tells the parser to stop, and
/// <see cref="Run"/> throws it once the parser has returned.
/// </remarks>
internal abstract unsafe class ReadStatPass(StatisticalFile file)
{
    private const int BufferBytes = 1 << 16;

    // Members of readstat_error_t.
    private const int UnsupportedCharset = 7;
    private const int FirstConversionError = 16;
    private const int LastConversionError = 19;

    /// <summary>
    /// A sound file is gone through a few times at most, and so takes fewer reads and seeks for each of its bytes than
    /// this. More mean that a damaged length or offset has sent the parser in a circle.
    /// </summary>
    private const int MostStepsPerByte = 4;

    private Stream? stream;
    private long length;
    private long stepsLeft;
    private ExceptionDispatchInfo? failure;
    private bool wasStopped;

    /// <summary>What a callback tells the parser.</summary>
    protected enum Reply
    {
        Continue,
        Stop,
        SkipVariable,
    }

    protected StatisticalFile File => file;

    /// <summary>The share of the file that lies before the parser.</summary>
    protected double Progress => stream!.CanSeek ? (double)stream.Position / length : 1;

    /// <summary>Without values, the parser skips the rows where the format allows.</summary>
    protected abstract bool WantsValues { get; }

    /// <summary>Returns whether it came to the end, and was not stopped by a callback.</summary>
    /// <exception cref="InputException">The file cannot be parsed.</exception>
    protected bool Run()
    {
        using var bytes = new BufferedStream(FilePaths.OpenRead(file.Path), BufferBytes);
        (stream, length) = (bytes, bytes.Length);
        stepsLeft = MostStepsPerByte * length;
        using var self = new GCHandle<ReadStatPass>(this);
        nint context = GCHandle<ReadStatPass>.ToIntPtr(self);
        nint parser = ((delegate* unmanaged<nint>)ReadStatLibrary.Function("readstat_parser_init"))();
        nint encoding = Marshal.StringToCoTaskMemUTF8(file.EncodingName);
        int error;
        try
        {
            Connect(parser, context, encoding);
            var parse = (delegate* unmanaged<nint, byte*, nint, int>)ReadStatLibrary.Function(file.Format.Parser);
            byte noPath = 0;
            error = parse(parser, &noPath, context);
        }
        finally
        {
            ((delegate* unmanaged<nint, void>)ReadStatLibrary.Function("readstat_parser_free"))(parser);
            Marshal.FreeCoTaskMem(encoding);
        }

        failure?.Throw();
        return !wasStopped && (error == 0 ? true : throw Refusal(error));
    }

    /// <param name="rows">Negative if the file does not say.</param>
    /// <param name="variables">The number of columns.</param>
    protected virtual void OnSize(int rows, int variables) { }

    protected abstract Reply OnVariable(int index, ReadStatVariable variable, ReadOnlySpan<byte> labelSet);

    protected virtual Reply OnValue(int row, ReadStatVariable variable, ReadStatValue value) => Reply.Continue;

    protected virtual void OnLabel(ReadOnlySpan<byte> labelSet, ReadStatValue code, ReadOnlySpan<byte> label) { }

    private static ReadStatPass Of(nint context) => GCHandle<ReadStatPass>.FromIntPtr(context).Target;

    private static ReadOnlySpan<byte> Text(byte* text) => MemoryMarshal.CreateReadOnlySpanFromNullTerminated(text);

    [UnmanagedCallersOnly]
    private static int Open(byte* path, nint context) => 0;

    [UnmanagedCallersOnly]
    private static int Close(nint context) => 0;

    [UnmanagedCallersOnly]
    private static int Update(CLong size, nint report, nint userContext, nint context) => 0;

    [UnmanagedCallersOnly]
    private static long Seek(long offset, SeekOrigin origin, nint context)
    {
        var pass = Of(context);
        try
        {
            var stream = pass.Step();
            long from = origin switch
            {
                SeekOrigin.Begin => 0,
                SeekOrigin.Current => stream.Position,
                _ => pass.length,
            };
            bool isInside = offset >= -from && offset <= pass.length - from;
            return isInside ? stream.Position = from + offset : -1;
        }
        catch (Exception error)
        {
            pass.Fail(error);
            return -1;
        }
    }

    /// <summary>A failure gives no bytes. The parser would take −1 for a huge count in places.</summary>
    [UnmanagedCallersOnly]
    private static nint Read(byte* target, nuint count, nint context)
    {
        var pass = Of(context);
        try
        {
            var bytes = new Span<byte>(target, (int)Math.Min(count, int.MaxValue));
            return pass.Step().ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        }
        catch (Exception error)
        {
            pass.Fail(error);
            return 0;
        }
    }

    [UnmanagedCallersOnly]
    private static Reply Metadata(nint metadata, nint context)
    {
        int Count(string function) => ((delegate* unmanaged<nint, int>)ReadStatLibrary.Function(function))(metadata);

        var pass = Of(context);
        try
        {
            pass.OnSize(Count("readstat_get_row_count"), Count("readstat_get_var_count"));
            return Reply.Continue;
        }
        catch (Exception error)
        {
            return pass.Fail(error);
        }
    }

    [UnmanagedCallersOnly]
    private static Reply Variable(int index, nint variable, byte* labelSet, nint context)
    {
        var pass = Of(context);
        try
        {
            return pass.Note(pass.OnVariable(index, new(variable), Text(labelSet)));
        }
        catch (Exception error)
        {
            return pass.Fail(error);
        }
    }

    [UnmanagedCallersOnly]
    private static Reply ValueOnUnix(int row, nint variable, ReadStatValue.OnUnix value, nint context) =>
        Of(context).Value(row, variable, (byte*)&value);

    [UnmanagedCallersOnly]
    private static Reply ValueOnWindows(int row, nint variable, ReadStatValue.OnWindows value, nint context) =>
        Of(context).Value(row, variable, (byte*)&value);

    [UnmanagedCallersOnly]
    private static Reply LabelOnUnix(byte* labelSet, ReadStatValue.OnUnix code, byte* label, nint context) =>
        Of(context).Label(labelSet, (byte*)&code, label);

    [UnmanagedCallersOnly]
    private static Reply LabelOnWindows(byte* labelSet, ReadStatValue.OnWindows code, byte* label, nint context) =>
        Of(context).Label(labelSet, (byte*)&code, label);

    private void Connect(nint parser, nint context, nint encoding)
    {
        void Set(string what, void* value) =>
            _ = ((delegate* unmanaged<nint, void*, int>)ReadStatLibrary.Function($"readstat_set_{what}"))(
                parser,
                value
            );

        // The library's own input makes a system call or two for each row.
        Set("open_handler", (delegate* unmanaged<byte*, nint, int>)&Open);
        Set("close_handler", (delegate* unmanaged<nint, int>)&Close);
        Set("seek_handler", (delegate* unmanaged<long, SeekOrigin, nint, long>)&Seek);
        Set("read_handler", (delegate* unmanaged<byte*, nuint, nint, nint>)&Read);
        Set("update_handler", (delegate* unmanaged<CLong, nint, nint, nint, int>)&Update);
        Set("io_ctx", (void*)context);
        Set("file_character_encoding", (void*)encoding);
        Set("metadata_handler", (delegate* unmanaged<nint, nint, Reply>)&Metadata);
        Set("variable_handler", (delegate* unmanaged<int, nint, byte*, nint, Reply>)&Variable);

        void* onValue = (delegate* unmanaged<int, nint, ReadStatValue.OnUnix, nint, Reply>)&ValueOnUnix;
        void* onLabel = (delegate* unmanaged<byte*, ReadStatValue.OnUnix, byte*, nint, Reply>)&LabelOnUnix;
        if (OperatingSystem.IsWindows())
        {
            onValue = (delegate* unmanaged<int, nint, ReadStatValue.OnWindows, nint, Reply>)&ValueOnWindows;
            onLabel = (delegate* unmanaged<byte*, ReadStatValue.OnWindows, byte*, nint, Reply>)&LabelOnWindows;
        }

        Set(WantsValues ? "value_handler" : "value_label_handler", WantsValues ? onValue : onLabel);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Reply Value(int row, nint variable, byte* value)
    {
        try
        {
            return Note(OnValue(row, new(variable), new(value)));
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    private Reply Label(byte* labelSet, byte* code, byte* label)
    {
        try
        {
            OnLabel(Text(labelSet), new(code), Text(label));
            return Reply.Continue;
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    private Stream Step() => --stepsLeft >= 0 ? stream! : throw file.Damaged("Its parts lead in a circle.");

    private Reply Note(Reply reply)
    {
        wasStopped |= reply == Reply.Stop;
        return reply;
    }

    private Reply Fail(Exception error)
    {
        failure ??= ExceptionDispatchInfo.Capture(error);
        return Reply.Stop;
    }

    private InputException Refusal(int error)
    {
        if (error is UnsupportedCharset or (>= FirstConversionError and <= LastConversionError))
        {
            string encoding = file.EncodingName is null ? "that its format states" : $"'{file.EncodingName}'";
            return new(
                $"The text in '{file.Path}' cannot be read in the encoding {encoding}. "
                    + "Name the right one with --encoding, such as utf-8 or windows-1250."
            );
        }

        var describe = (delegate* unmanaged<int, nint>)ReadStatLibrary.Function("readstat_error_message");
        return file.Damaged(Marshal.PtrToStringUTF8(describe(error)) ?? "");
    }
}
