namespace MrlFast.IO.Reading.Folders;

/// <summary>
/// The columns that folders named <c>key=value</c> stand for, as Hive, Spark, Arrow and DuckDB write them.
/// </summary>
/// <remarks>
/// A key counts if a search passed through its folder or began in it, or if its value differs between the files. So the
/// files that a shell finds for a pattern keep their keys, and a file that merely lies under <c>run=3</c> gains none.
/// </remarks>
internal sealed class PartitionKeys
{
    private const string MissingValue = "__HIVE_DEFAULT_PARTITION__";

    private readonly Key[][] keysByFile;

    /// <exception cref="InputException">A file lacks a key that others have, or has it twice.</exception>
    public PartitionKeys(IReadOnlyList<FoundFile> files)
    {
        keysByFile = [.. files.Select(KeysOf)];
        Names =
        [
            .. keysByFile
                .SelectMany(keys => keys)
                .GroupBy(key => key.Name, StringComparer.OrdinalIgnoreCase)
                .Where(same => same.Any(key => key.IsSearched) || same.DistinctBy(key => key.Value).Count() > 1)
                .Select(same => same.Key),
        ];
        foreach (var (file, keys) in files.Zip(keysByFile))
        {
            foreach (string name in Names)
            {
                Limits.Require(
                    keys.Where(key => key.Is(name)).DistinctBy(key => key.Value).Count() < 2,
                    $"'{file.Path}' lies in two folders that give {CellText.Quote(name)} a value. Rename one."
                );
            }
        }
    }

    /// <summary>From the outermost folder inwards.</summary>
    public string[] Names { get; }

    public static bool IsKey(string folderName) => folderName.IndexOf('=') > 0;

    /// <summary>
    /// A key's value for a file: empty if it is missing, and null if no folder of the file has the key.
    /// </summary>
    public string? Value(int file, string name) => Array.Find(keysByFile[file], key => key.Is(name))?.Value;

    private static string[] FoldersOf(string path) =>
        Path.GetFullPath(path).Split(Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries);

    private static Key[] KeysOf(FoundFile file)
    {
        string[] folders = FoldersOf(file.Path)[..^1];
        int firstSearched = folders.Length;
        if (file.Root is not null)
        {
            firstSearched = Math.Min(FoldersOf(file.Root).Length, folders.Length);
            while (firstSearched > 0 && IsKey(folders[firstSearched - 1]))
            {
                firstSearched--;
            }
        }

        var keys = new List<Key>();
        for (int depth = 0; depth < folders.Length; depth++)
        {
            if (IsKey(folders[depth]))
            {
                string[] sides = Array.ConvertAll(folders[depth].Split('=', 2), Uri.UnescapeDataString);
                string value = sides[1] == MissingValue ? "" : sides[1].Trim();
                keys.Add(new(BlockBuffer.Name(sides[0]), value, IsSearched: depth >= firstSearched));
            }
        }

        return [.. keys];
    }

    private sealed record Key(string Name, string Value, bool IsSearched)
    {
        public bool Is(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);
    }
}
