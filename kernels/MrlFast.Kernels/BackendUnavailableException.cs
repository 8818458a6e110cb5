namespace MrlFast.Kernels;

/// <summary>The backend that was asked for cannot run on this machine. The message says why.</summary>
public sealed class BackendUnavailableException : Exception
{
    /// <summary>Creates the error from a message for the user.</summary>
    public BackendUnavailableException(string message, Exception? innerException = null)
        : base(message, innerException) { }
}
