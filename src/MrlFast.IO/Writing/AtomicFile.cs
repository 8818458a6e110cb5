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

            File.Move(stream.Name, target, overwrite: true);
        }
        finally
        {
            File.Delete(stream.Name);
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
            File.Delete(probe.Name);
            Limits.Require(
                !inputs.Select(Resolved).Contains(target),
                $"The output '{path}' is also an input, and would replace it. Choose another name with -o."
            );
        }
    }

    private static bool IsDevice(string path) =>
        !OperatingSystem.IsWindows()
        && File.Exists(path)
        && Path.GetFullPath(path) is var full
        && (
            full.StartsWith("/proc/", StringComparison.Ordinal)
            || (
                full.StartsWith("/dev/", StringComparison.Ordinal)
                && !full.StartsWith("/dev/shm/", StringComparison.Ordinal)
            )
        );

    private static string Resolved(string path) =>
        (File.Exists(path) ? File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName : null)
        ?? Path.GetFullPath(path);

    private static FileStream CreateBeside(string path, out string target)
    {
        Limits.Require(
            !string.IsNullOrWhiteSpace(path) && !Directory.Exists(path),
            $"The output '{path}' is not a file's name. Name a file with -o."
        );
        try
        {
            target = Resolved(path);
            var options = new FileStreamOptions
            {
                Mode = FileMode.CreateNew,
                Access = FileAccess.Write,
                BufferSize = 1 << 16,
            };
            if (!OperatingSystem.IsWindows() && File.Exists(target))
            {
                options.UnixCreateMode = File.GetUnixFileMode(target);
            }

            return new(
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
