using System.Runtime.InteropServices;
using System.Text;
using MrlFast.FrontEnd;

namespace MrlFast.Native;

/// <summary>
/// The one entry from C. It takes a function's name and its arguments as words, and lets no exception out.
/// </summary>
internal static unsafe class Boundary
{
    /// <summary>The status codes of mrlfast.h.</summary>
    private const int Ok = 0,
        Failed = 1,
        BadInput = 2,
        BadArgument = 3,
        Cancelled = 4;

    /// <summary>How the host's users write options.</summary>
    public static HostLanguage Language { get; set; } = HostLanguage.Unnamed;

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
                InputException or Kernels.BackendUnavailableException => (BadInput, Language.Translate(error.Message)),
                _ => (Failed, CarriedLibraries.Explain(error) ?? error.Message),
            };
            Encoding
                .UTF8.GetEncoder()
                .Convert(text, new Span<byte>(message, capacity - 1), flush: true, out _, out int length, out _);
            message[length] = 0;
            return status;
        }
    }
}

/// <summary>A null pointer, a wrong length or a dead handle.</summary>
internal sealed class MisuseException(string message) : Exception(message);
