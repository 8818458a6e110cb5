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

    /// <summary>All the codes of side 0, where several may be named.</summary>
    private readonly Code[] zeros;

    /// <summary>What a code means once both sides are known.</summary>
    private readonly int leftOver;
    private Code? one,
        zero;

    private BinaryCoding(string? one, IReadOnlyList<string> zeros, IEnumerable<string> aside, int leftOver)
    {
        if (one is null && zeros.Count == 0)
        {
            (one, zeros) = ("1", ["0"]);
        }

        this.aside = [.. aside.Select(text => Code.Of(double.NaN, text))];
        this.zeros = [.. zeros.Select(text => Code.Of(double.NaN, text))];
        this.leftOver = leftOver;
        this.one = one is null ? null : Code.Of(double.NaN, one);
        zero = zeros.Count == 0 ? null : this.zeros[0];
    }

    /// <summary>The spelling in the data of 0 and of 1, once seen.</summary>
    public string?[] Labels { get; } = new string?[2];

    public static BinaryCoding OfEvents(FitOptions options)
    {
        var coding = new BinaryCoding(options.EventValue, options.Censored, options.Competing, Unknown);
        Limits.Require(
            coding.one is not { } code || !coding.aside.Contains(code),
            "--competing lists the code of the event itself. Name the event with --event-value, and only the other "
                + "causes with --competing."
        );
        Limits.Require(
            options.Censored.Count == 0
                || !Array.Exists(coding.zeros, own => own == coding.one || coding.aside.Contains(own)),
            "--censored lists a code that --event-value or --competing has too. Give each code one meaning."
        );
        return coding;
    }

    /// <summary>With both arms named, any other is set aside.</summary>
    public static BinaryCoding OfArms(FitOptions options)
    {
        int leftOver = options is { Treated: not null, Control: not null } ? Aside : Unknown;
        var coding = new BinaryCoding(options.Treated, options.Control is null ? [] : [options.Control], [], leftOver);
        Limits.Require(
            coding.one != coding.zero,
            "--treated and --control name the same arm. Give two different codes."
        );
        return coding;
    }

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
            : code == zero || (zeros.Length > 1 && Array.IndexOf(zeros, code) >= 0) ? 0
            : Other(code);
        if (value is 0 or 1)
        {
            // Of several codes for one side, ranks may meet different ones first.
            var named = value == 0 && zeros.Length > 1 ? zeros[0] : new(number, text);
            Labels[value] ??= named.Text ?? CellText.Format(CellText.Shortest(named.Number));
        }

        return value;
    }

    private int Other(Code code)
    {
        int value =
            one is null ? 1
            : zero is null ? 0
            : leftOver;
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

            text = LabelText.Canonical(text);
            number =
                text.Equals("yes", StringComparison.OrdinalIgnoreCase) ? 1
                : text.Equals("no", StringComparison.OrdinalIgnoreCase) ? 0
                : CellText.Parse(text);
            return double.IsNaN(number) ? new(0, text) : new(number, null);
        }

        public bool Equals(Code other) =>
            CellText.AreOneCode(Number, other.Number)
            && string.Equals(Text, other.Text, StringComparison.OrdinalIgnoreCase);

        public override int GetHashCode() => ((float)Number).GetHashCode();
    }
}
