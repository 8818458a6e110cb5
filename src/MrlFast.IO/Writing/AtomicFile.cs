namespace MrlFast.IO.Writing;

/// <summary>
/// Writes beside the target and then renames, so that a failure or an interruption leaves an existing file whole.
/// </summary>
internal static class AtomicFile
{
    public const string PartialPattern = ".mrlfast-*.partial";

    public static void Write(string path, Action<Stream> write)
    {
        // A device or a pipe, such as /dev/stdout, must not be replaced.
        if (IsDevice(path))
        {
            using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            write(device);
            return;
        }

        var stream = CreateBeside(path, out string target);
        try
        {
            using (stream)
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            RequireReplaceable(path, target);
            File.Move(stream.Name, target, overwrite: true);
        }
        catch (Exception error) when (stream.Refusal is not null)
        {
            throw new IOException(
                $"The output '{path}' cannot be written ({stream.Refusal}). "
                    + "Make room, or choose another place with -o.",
                error
            );
        }
        finally
        {
            stream.Remove();
        }
    }

    /// <summary>
    /// Fails now, and not after a long fit, if <paramref name="path"/> cannot be written or is one of the inputs.
    /// </summary>
    public static void Check(string path, IEnumerable<string> inputs)
    {
        if (!IsDevice(path))
        {
            var probe = CreateBeside(path, out string target);
            probe.Dispose();
            probe.Remove();
            Limits.Require(
                !inputs.Select(FileIdentity.Of).Contains(FileIdentity.Of(target)),
                $"The output '{path}' is also an input, and would replace it. Choose another name with -o."
            );
            RequireReplaceable(path, target);
        }
    }

    private static bool IsDevice(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            return path.Equals("NUL", StringComparison.OrdinalIgnoreCase);
        }

        bool IsUnder(string folder) => Path.GetFullPath(path).StartsWith(folder, StringComparison.Ordinal);
        return File.Exists(path) && (IsUnder("/proc/") || (IsUnder("/dev/") && !IsUnder("/dev/shm/")));
    }

    /// <summary>Only Windows refuses to replace a file that is open or read-only.</summary>
    private static void RequireReplaceable(string path, string target)
    {
        if (!OperatingSystem.IsWindows() || !File.Exists(target))
        {
            return;
        }

        try
        {
            File.OpenHandle(target, FileMode.Open, FileAccess.ReadWrite, FileShare.None).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cause =
                error is IOException
                    ? "is open in another program, such as Excel. Close it there"
                    : "is read-only. Allow writing to it";
            throw new InputException($"The output '{path}' {cause}, or choose another name with -o.", error);
        }
    }

    private static PartialFile CreateBeside(string path, out string target)
    {
        Limits.Require(
            !string.IsNullOrWhiteSpace(path) && !Directory.Exists(path),
            $"The output '{path}' is not a file's name. Name a file with -o."
        );
        try
        {
            target = FileIdentity.Resolved(path);
            var options = new FileStreamOptions
            {
                Mode = FileMode.CreateNew,
                Access = FileAccess.Write,
                Share = FileShare.Read | FileShare.Delete,
                BufferSize = 1 << 16,
            };
            if (!OperatingSystem.IsWindows() && File.Exists(target))
            {
                options.UnixCreateMode = File.GetUnixFileMode(target);
            }

            return PartialFile.Create(
                Path.Combine(Path.GetDirectoryName(target)!, PartialPattern.Replace("*", Path.GetRandomFileName())),
                options
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string reason = error is DirectoryNotFoundException ? "does not exist" : "refuses new files";
            throw new InputException(
                $"The output '{path}' cannot be written: its folder {reason}. Choose another place with -o.",
                error
            );
        }
    }
}
