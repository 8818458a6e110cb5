namespace MrlFast;

/// <summary>
/// How a row ends, beyond what its event flag says. The codes are doubles, as all of a row's values are.
/// </summary>
internal static class Ending
{
    /// <summary>In the event, or in censoring.</summary>
    public const double Plain = 0;

    /// <summary>In a competing event.</summary>
    public const double Competing = 1;

    /// <summary>In neither: a later row goes on with the same subject.</summary>
    public const double Continues = 2;
}
