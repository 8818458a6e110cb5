using System.IO.Enumeration;

namespace MrlFast.IO.Reading.Folders;

/// <summary>A data file, and how it was reached.</summary>
/// <param name="Path">Begins as the user spelled it.</param>
/// <param name="Root">The folder from which a search found it. Null if the user named the file itself.</param>
internal sealed record FoundFile(string Path, string? Root);

/// <summary>From the files, folders and patterns that a user named to the data files.</summary>
internal sealed class FileSearch
{
    private const string AnyDepth = "**";

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    private readonly List<FoundFile> files = [];
    private readonly List<string> skipped = [];

    /// <summary>Each name's files come in the order of their paths, so that a fit repeats.</summary>
    /// <exception cref="InputException">A name gives no file, or a file is named twice.</exception>
    public FileSearch(IEnumerable<string> names)
    {
        string[] given = [.. names];
        foreach (string name in given)
        {
            // A shell has expanded folder/* before we see it, and has put the markers among the names.
            if (given.Length == 1 || !File.Exists(name) || !Bystanders.IsMarker(Path.GetFileName(name)))
            {
                files.AddRange(Find(name).OrderBy(file => file.Path, StringComparer.Ordinal));
            }
        }

        Limits.Require(files.Count > 0, "No data file was named. Give at least one.");
        foreach (var same in files.GroupBy(file => FileIdentity.Of(file.Path)).Where(same => same.Count() > 1))
        {
            string[] spellings = [.. same.Select(file => file.Path).Distinct()];
            string other = spellings.Length > 1 ? $" (also as '{spellings[1]}')" : "";
            throw new InputException(
                $"The file '{spellings[0]}' is named twice{other}, which would count its subjects twice. Name it once."
            );
        }
    }

    public IReadOnlyList<FoundFile> Files => files;

    /// <summary>The names of the files and folders that were passed over, though they might have held rows.</summary>
    public IEnumerable<string> Skipped => skipped.Distinct().Order(StringComparer.Ordinal);

    private static bool HasWildcard(string text) => text.AsSpan().ContainsAny('*', '?');

    private static bool IsKeyFolder(string folder) => PartitionKeys.IsKey(Path.GetFileName(folder));

    /// <summary>
    /// The entries whose names match. A folder that cannot be listed is an error, as it may hold rows.
    /// </summary>
    private static string[] Entries(string folder, string pattern)
    {
        bool ignoreCase = OperatingSystem.IsWindows() || OperatingSystem.IsMacOS();
        try
        {
            return Array.FindAll(Directory.GetFileSystemEntries(folder), entry =>
                FileSystemName.MatchesSimpleExpression(pattern, Path.GetFileName(entry), ignoreCase)
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"The folder '{folder}' cannot be listed: {error.Message}", error);
        }
    }

    private IEnumerable<FoundFile> Find(string name)
    {
        Limits.Require(!string.IsNullOrWhiteSpace(name), "A data file's name is empty. Give its path.");
        if (Directory.Exists(name))
        {
            var held = FilesUnder(name);
            Limits.Require(held.Count > 0, $"The folder '{name}' holds no data file. Check its name.");
            return held.Select(path => new FoundFile(path, name));
        }

        if (File.Exists(name) || !HasWildcard(name))
        {
            return [new(name, Root: null)];
        }

        int fixedLength = name.LastIndexOfAny(Separators, name.AsSpan().IndexOfAny('*', '?')) + 1;
        string root = fixedLength > 0 ? name[..fixedLength] : ".";
        var matches = Matches(root, name[fixedLength..].Split(Separators, StringSplitOptions.RemoveEmptyEntries));
        Limits.Require(matches.Count > 0, $"No file matches '{name}'. Check the pattern and its folder.");
        return matches.Distinct().Select(path => new FoundFile(path, root));
    }

    /// <param name="root">The part of the pattern before its first wildcard.</param>
    /// <param name="steps">The rest, as one name or pattern for each level.</param>
    private List<string> Matches(string root, string[] steps)
    {
        if (steps[^1].StartsWith(AnyDepth, StringComparison.Ordinal))
        {
            // **.csv is short for **/*.csv.
            steps = [.. steps[..^1], AnyDepth, steps[^1][1..]];
        }

        List<string> folders = Directory.Exists(root) ? [root] : [];
        foreach (string step in steps[..^1])
        {
            folders = [.. folders.SelectMany(folder => Descend(folder, step)).Distinct()];
        }

        bool recurses = steps.Contains(AnyDepth);
        string[] entries = [.. folders.SelectMany(folder => Entries(folder, steps[^1]))];
        var matches = entries.Where(entry => !Directory.Exists(entry) && IsData(entry, steps[^1], recurses)).ToList();
        if (recurses && matches.Count > 0)
        {
            return matches;
        }

        // A folder that matches is read if it is a partition, or if no file matches: Spark calls a folder x.parquet.
        bool hasFiles = matches.Count > 0;
        foreach (string folder in entries.Where(entry => Directory.Exists(entry) && IsOpen(entry, steps[^1])))
        {
            if (!hasFiles || IsKeyFolder(folder))
            {
                matches.AddRange(FilesUnder(folder));
            }
            else
            {
                skipped.Add(Path.GetFileName(folder));
            }
        }

        return matches;
    }

    private IEnumerable<string> Descend(string folder, string step)
    {
        if (step == AnyDepth)
        {
            return FoldersUnder(folder);
        }

        DeltaLog.RequireNoRemovals(folder);
        return HasWildcard(step)
            ? Entries(folder, step).Where(entry => Directory.Exists(entry) && IsOpen(entry, step))
            : new[] { Path.Combine(folder, step) }.Where(Directory.Exists);
    }

    private List<string> FilesUnder(string root) =>
        [
            .. FoldersUnder(root)
                .SelectMany(folder => Entries(folder, "*"))
                .Where(entry => !Directory.Exists(entry) && IsData(entry, "*", recurses: true)),
        ];

    /// <summary>The folder and all below it. One that links lead to is listed once, so that a loop ends.</summary>
    private List<string> FoldersUnder(string root)
    {
        static string Target(string folder, string unlinked) =>
            Path.TrimEndingDirectorySeparator(
                Directory.ResolveLinkTarget(Path.GetFullPath(folder), returnFinalTarget: true)?.FullName ?? unlinked
            );

        string whole = Path.TrimEndingDirectorySeparator(Path.GetFullPath(root));
        List<(string Path, string Target)> folders = [(root, Target(whole, whole))];
        var seen = new HashSet<string> { folders[0].Target, whole };
        for (int next = 0; next < folders.Count; next++)
        {
            var parent = folders[next];
            DeltaLog.RequireNoRemovals(parent.Path);
            var children = Entries(parent.Path, "*").Where(entry => Directory.Exists(entry) && IsOpen(entry, "*"));
            foreach (string child in children.Order(StringComparer.Ordinal))
            {
                string unlinked = Path.Combine(parent.Target, Path.GetFileName(child));
                string target = Target(unlinked, unlinked);
                if (seen.Add(target))
                {
                    folders.Add((child, target));
                }
                else
                {
                    skipped.Add(Path.GetFileName(child));
                }
            }
        }

        return folders.ConvertAll(folder => folder.Path);
    }

    /// <summary>Whether a folder that matches <paramref name="pattern"/> may be searched.</summary>
    private bool IsOpen(string folder, string pattern)
    {
        string name = Path.GetFileName(folder);
        bool isAside = name[0] == '.' || (name[0] == '_' && !IsKeyFolder(folder));
        if (!isAside || pattern[0] == name[0])
        {
            return true;
        }

        if (!Bystanders.IsMarker(name))
        {
            skipped.Add(name);
        }

        return false;
    }

    /// <summary>Whether a file that matches <paramref name="pattern"/> is to be read.</summary>
    private bool IsData(string file, string pattern, bool recurses)
    {
        string name = Path.GetFileName(file);
        if (Bystanders.IsMarker(name))
        {
            return false;
        }

        // Who asks for *.csv in a plain folder means them all, also _a.csv, and must hear of one that is empty.
        bool namesType = Path.GetExtension(pattern) is { Length: > 1 } extension && !HasWildcard(extension);
        bool isPlain = namesType && !recurses && !IsKeyFolder(Path.GetDirectoryName(file)!);
        bool isAside =
            (name[0] == '_' && pattern[0] != '_')
            || (!namesType && Bystanders.IsDocument(name))
            || (File.Exists(file) && new FileInfo(file) is { LinkTarget: null, Length: 0 });
        if (isAside && !isPlain)
        {
            skipped.Add(name);
            return false;
        }

        return true;
    }
}
