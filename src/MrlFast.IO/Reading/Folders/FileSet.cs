namespace MrlFast.IO.Reading.Folders;

/// <summary>Opens the files that a search found as one table, and says what went into it.</summary>
internal static class FileSet
{
    private const int MostNamed = 5;

    public static Table Open(FileSearch search, ReadOptions options)
    {
        var files = search.Files;
        if (files is [{ Root: null } only])
        {
            return FileFormats.Open(only.Path, options);
        }

        var keys = new PartitionKeys(files);
        var parts = new (Table Table, string Path)[files.Count];
        var overruled = new HashSet<string>();
        for (int f = 0; f < files.Count; f++)
        {
            var table = FileFormats.Open(files[f].Path, options);
            string[] absent = [.. keys.Names.Except(table.Columns, StringComparer.OrdinalIgnoreCase)];
            overruled.UnionWith(keys.Names.Except(absent));
            var values = absent.Select(name => (name, keys.Value(f, name) ?? throw LacksKey(files[f], name)));
            parts[f] = (absent.Length == 0 ? table : new KeyedTable(table, [.. values]), files[f].Path);
        }

        return new JoinedTable(parts, NameOf(files), [.. Notices(search, keys, overruled)]);
    }

    private static InputException LacksKey(FoundFile file, string name) =>
        new(
            $"Other files take the column {CellText.Quote(name)} from a folder called {CellText.Printable(name)}=..., "
                + $"and '{file.Path}' lies in no such folder. Move it, or leave it out with a pattern."
        );

    private static string FolderName(string folder) =>
        Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));

    /// <summary>A partitioned folder goes by its name, since its files' names say nothing.</summary>
    private static string NameOf(IReadOnlyList<FoundFile> files)
    {
        bool isPartitioned = PartitionKeys.IsKey(FolderName(Path.GetDirectoryName(Path.GetFullPath(files[0].Path))!));
        if (isPartitioned && files[0].Root is { } root && files.All(file => file.Root == root))
        {
            return FolderName(root);
        }

        string first = Path.GetFileName(files[0].Path);
        return files.Count == 1 ? first : $"{first} and {CellText.Count(files.Count - 1, "more file")}";
    }

    private static IEnumerable<string> Notices(FileSearch search, PartitionKeys keys, HashSet<string> overruled)
    {
        string[] added = [.. keys.Names.Except(overruled)];
        string columns = added.Length == 1 ? "column" : "columns";
        yield return $"Read {CellText.Count(search.Files.Count, "file")}"
            + (added.Length == 0 ? "." : $", with the {columns} {CellText.List(added)} from the folders' names.");

        if (overruled.Count > 0)
        {
            yield return $"Both the folders' names and the files give {CellText.List(keys.Names.Except(added))}. "
                + "The files' own values are used.";
        }

        string[] plainFolders = PlainFolders(search.Files);
        if (plainFolders.Length > 1)
        {
            yield return $"The files lie in different folders ({CellText.List(plainFolders, MostNamed)}), whose names "
                + "are in no column. If they matter, call the folders key=value.";
        }

        if (search.Skipped.Any())
        {
            yield return $"Skipped {CellText.List(search.Skipped, MostNamed)}, as empty or no part of the table. "
                + "Name a file to read it.";
        }
    }

    /// <summary>The different ways from a search's root to its files, without the folders that are keys.</summary>
    private static string[] PlainFolders(IReadOnlyList<FoundFile> files)
    {
        static string Way(FoundFile file)
        {
            string folder = Path.GetRelativePath(file.Root!, Path.GetDirectoryName(file.Path)!);
            var plain = folder.Split(Path.DirectorySeparatorChar).Where(name => !PartitionKeys.IsKey(name));
            return string.Join('/', plain.DefaultIfEmpty("."));
        }

        return [.. files.Where(file => file.Root is not null).Select(Way).Distinct()];
    }
}
