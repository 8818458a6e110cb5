using MrlFast.IO.Reading.Folders;

namespace MrlFast.IO.Reading;

/// <summary>From the names that a user gave to open files.</summary>
internal static class FilePaths
{
    /// <summary>The files that some names of files, folders and patterns stand for.</summary>
    public static string[] Expand(IEnumerable<string> paths) =>
        [.. new FileSearch(paths).Files.Select(file => file.Path)];

    public static FileStream OpenRead(string path)
    {
        Limits.Require(!Directory.Exists(path), $"'{path}' is a folder. Name a file.");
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
}
