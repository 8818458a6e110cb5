namespace MrlFast;

/// <summary>
/// Declares a property of <see cref="FitOptions"/> as an option. Its flag, help, JSON key, range check and place in the
/// recorded command follow from this and from the property's name, type, initial value and position.
/// </summary>
/// <param name="help">What it means, without its default or a full stop.</param>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class OptionAttribute(string help) : Attribute
{
    public string Help => help;

    /// <summary>What the help calls the value, such as COLUMN. A bool or an enum needs none.</summary>
    public string? Value { get; set; }

    /// <summary>The default in words, where the property's initial value does not say it.</summary>
    public string? Default { get; set; }

    /// <summary>The least number allowed. A list's numbers are each checked.</summary>
    public double Min { get; set; } = double.NegativeInfinity;

    /// <summary>The greatest number allowed.</summary>
    public double Max { get; set; } = double.PositiveInfinity;

    /// <summary>The range in words, to follow "must be". Without it, a refusal gives the bounds.</summary>
    public string? MustBe { get; set; }

    /// <summary>An empty list is refused, with <see cref="Value"/> as the example to follow.</summary>
    public bool NotEmpty { get; set; }

    /// <summary>
    /// Whether the model's command states it. False for an option that says only where or how fast a fit runs, which
    /// may then also change between a checkpoint and its resumption.
    /// </summary>
    public bool Recorded { get; set; } = true;
}
