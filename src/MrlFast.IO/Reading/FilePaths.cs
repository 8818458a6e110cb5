namespace MrlFast.IO.Reading;

/// <summary>From the names that a user gave to open files.</summary>
internal static class FilePaths
{
    /// <summary>A pattern's matches come in the order of their names, so that a fit repeats.</summary>
    public static string[] Expand(IEnumerable<string> paths)
    {
        string[] files = [.. paths.SelectMany(Matches)];
        Limits.Require(files.Length > 0, "No data file was named. Give at least one.");
        foreach (var repeated in files.CountBy(Path.GetFullPath).Where(pair => pair.Value > 1))
        {
            throw new InputException(
                $"The file '{repeated.Key}' is named twice, which would count its subjects twice. Name it once."
            );
        }

        return files;
    }

    public static FileStream OpenRead(string path)
    {
        Limits.Require(
            !Directory.Exists(path),
            $"'{path}' is a folder. Name a file, or a pattern such as '{Path.Combine(path, "*.csv")}'."
        );
        FileStream stream;
        try
        {
            stream = new(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete,
                bufferSize: 0,
                FileOptions.SequentialScan
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                File.Exists(path)
                    ? $"The file '{path}' cannot be opened: {error.Message}"
                    : $"The file '{path}' does not exist. Check its name and folder.",
                error
            );
        }

        if (!stream.CanSeek)
        {
            stream.Dispose();
            throw new InputException(
                $"'{path}' is a pipe, and can be read only once. Save the data to a file, which may be gzipped."
            );
        }

        return stream;
    }

    private static IEnumerable<string> Matches(string path)
    {
        Limits.Require(!string.IsNullOrWhiteSpace(path), "A data file's name is empty. Give its path.");
        if (File.Exists(path) || !path.AsSpan().ContainsAny('*', '?'))
        {
            return [path];
        }

        string parent = Path.GetDirectoryName(path) is { Length: > 0 } directory ? directory : ".";
        string[] matches =
        [
            .. Folders(parent)
                .SelectMany(folder =>
                    Directory.EnumerateFiles(folder, Path.GetFileName(path), new EnumerationOptions())
                )
                .Order(StringComparer.Ordinal),
        ];
        return matches.Length > 0
            ? matches
            : throw new InputException($"No file matches '{path}'. Check the pattern and its folder.");
    }

    private static IEnumerable<string> Folders(string pattern) =>
        !pattern.AsSpan().ContainsAny('*', '?')
            ? Directory.Exists(pattern)
                ? [pattern]
                : []
            : Folders(Path.GetDirectoryName(pattern) is { Length: > 0 } parent ? parent : ".")
                .SelectMany(folder => Directory.EnumerateDirectories(folder, Path.GetFileName(pattern)));
}
