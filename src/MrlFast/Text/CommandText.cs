namespace MrlFast.Text;

/// <summary>The command line for some options: those that are recorded, and are not at their defaults.</summary>
internal static class CommandText
{
    public static string Of(string data, FitOptions options) =>
        string.Join(' ', ["mrlfast", "fit", Shell(data), .. Words(DeclaredOption.All, options)]);

    /// <summary>The flags and their values, quoted for a POSIX shell.</summary>
    public static List<string> Words(IReadOnlyList<DeclaredOption> declared, object options)
    {
        var words = new List<string>();
        foreach (var option in declared)
        {
            if (!option.Declaration.Recorded)
            {
                continue;
            }

            string? value = DeclaredOption.Spell(option.Get(options));
            if (value is null || value == DeclaredOption.Spell(option.DefaultValue))
            {
                continue;
            }

            words.Add(option.Flag);
            if (!option.IsSwitch)
            {
                words.Add(Shell(value));
            }
        }

        return words;
    }

    private static string Shell(string word) =>
        word.Length > 0 && word.All(c => char.IsLetterOrDigit(c) || "_-.,:/+".Contains(c))
            ? word
            : $"'{word.Replace("'", "'\\''")}'";
}
