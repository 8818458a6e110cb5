namespace MrlFast.Cohorts;

/// <summary>
/// Reads the event or the treatment column. Without codes it takes 0/1, true/false and yes/no. With the code of one
/// side, the other side is the one value that remains.
/// </summary>
internal sealed class BinaryCoding
{
    /// <summary>A competing event, or an arm that is left out.</summary>
    public const int Aside = 2;

    public const int Unknown = -1;

    private readonly Code[] aside;
    private readonly bool bothGiven;
    private Code? one,
        zero;

    public BinaryCoding(string? one, string? zero, IEnumerable<string> aside)
    {
        this.aside = [.. aside.Select(text => Code.Of(double.NaN, text))];
        bothGiven = one is not null && zero is not null;
        if (one is null && zero is null)
        {
            (one, zero) = ("1", "0");
        }

        this.one = one is null ? null : Code.Of(double.NaN, one);
        this.zero = zero is null ? null : Code.Of(double.NaN, zero);
    }

    /// <summary>Whether one code was given two meanings.</summary>
    public bool Conflicts => one is { } code && (code == zero || aside.Contains(code));

    /// <summary>The spelling in the data of 0 and of 1, once seen.</summary>
    public string?[] Labels { get; } = new string?[2];

    /// <summary>Whether several readers' <see cref="Labels"/> mean the same codes.</summary>
    public static bool Agree(IEnumerable<string?[]> labels) =>
        Enumerable
            .Range(0, 2)
            .All(side =>
                labels
                    .Select(pair => pair[side])
                    .OfType<string>()
                    .DistinctBy(label => Code.Of(double.NaN, label))
                    .Count() < 2
            );

    public int Read(double number, string? text)
    {
        var code = Code.Of(number, text);
        int value =
            code == one ? 1
            : aside.Length > 0 && Array.IndexOf(aside, code) >= 0 ? Aside
            : code == zero ? 0
            : Other(code);
        if (value is 0 or 1)
        {
            Labels[value] ??= text ?? CellText.Format(number);
        }

        return value;
    }

    private int Other(Code code)
    {
        int value =
            bothGiven ? Aside
            : one is null ? 1
            : zero is null ? 0
            : Unknown;
        one ??= code;
        zero ??= code;
        return value;
    }

    /// <summary>A number, or else text.</summary>
    private readonly record struct Code(double Number, string? Text)
    {
        public static Code Of(double number, string? text)
        {
            if (text is null)
            {
                return new(number, null);
            }

            number =
                text.Equals("yes", StringComparison.OrdinalIgnoreCase) ? 1
                : text.Equals("no", StringComparison.OrdinalIgnoreCase) ? 0
                : CellText.Parse(text);
            return double.IsNaN(number) ? new(0, text) : new(number, null);
        }

        public bool Equals(Code other) =>
            Number == other.Number && string.Equals(Text, other.Text, StringComparison.OrdinalIgnoreCase);

        public override int GetHashCode() => Number.GetHashCode();
    }
}
