using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace MrlFast.Native;

/// <summary>
/// The one entry from C. It takes a function's name and its arguments as words, and lets no exception out.
/// </summary>
internal static unsafe partial class Boundary
{
    /// <summary>The status codes of mrlfast.h.</summary>
    private const int Ok = 0,
        Failed = 1,
        BadInput = 2,
        BadArgument = 3,
        Cancelled = 4;

    [UnmanagedCallersOnly]
    public static int Call(byte* function, long* arguments, byte* message, int capacity)
    {
        try
        {
            Functions.Run(Marshal.PtrToStringUTF8((nint)function)!, new(arguments));
            return Ok;
        }
        catch (Exception error)
        {
            var (status, text) = error switch
            {
                OperationCanceledException => (Cancelled, "The call was cancelled."),
                MisuseException => (BadArgument, error.Message),
                InputException or Kernels.BackendUnavailableException => (BadInput, WithoutFlags(error.Message)),
                _ => (Failed, FrontEnd.CarriedLibraries.Explain(error) ?? error.Message),
            };
            Encoding
                .UTF8.GetEncoder()
                .Convert(text, new Span<byte>(message, capacity - 1), flush: true, out _, out int length, out _);
            message[length] = 0;
            return status;
        }
    }

    /// <summary>Here an option is a key or an argument, and no flag: --event-value becomes event_value.</summary>
    public static string WithoutFlags(string message) =>
        Flag().Replace(message, flag => flag.Groups[1].Value.Replace('-', '_'));

    [GeneratedRegex(@"(?<![\w'])--([a-z][a-z-]*)")]
    private static partial Regex Flag();
}

/// <summary>A null pointer, a wrong length or a dead handle.</summary>
internal sealed class MisuseException(string message) : Exception(message);
