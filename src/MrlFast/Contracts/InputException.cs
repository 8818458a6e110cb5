namespace MrlFast;

/// <summary>The data, the options or a model file cannot be used. The message names the cause and the fix.</summary>
public sealed class InputException : Exception
{
    /// <summary>Creates the error from a message for the user.</summary>
    public InputException(string message, Exception? innerException = null)
        : base(message, innerException) { }
}
