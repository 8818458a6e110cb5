using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace MrlFast.IO;

/// <summary>
/// What is equal for two names of one file, whatever their letter case and whatever links lie between. It is the file's
/// number on its volume. Some network drives give every file one number, so its length and time count too.
/// </summary>
/// <param name="Volume">The device, or the volume's serial number.</param>
/// <param name="Number">The inode, or the file's index.</param>
/// <param name="Length">In bytes.</param>
/// <param name="Written">When it was last written.</param>
/// <param name="Path">Stands in for the rest where the file is absent or the system gives no number.</param>
internal readonly partial record struct FileIdentity(
    ulong Volume,
    ulong Number,
    long Length,
    DateTime Written,
    string? Path
)
{
    public static FileIdentity Of(string path)
    {
        string target = Resolved(path);
        var file = new FileInfo(target);
        if (file.Exists && Numbers(target) is { Number: not 0 } found)
        {
            return new(found.Volume, found.Number, file.Length, file.LastWriteTimeUtc, Path: null);
        }

        bool ignoresCase = OperatingSystem.IsWindows() || OperatingSystem.IsMacOS();
        return new(0, 0, 0, default, ignoresCase ? target.ToUpperInvariant() : target);
    }

    /// <summary>The full path, and for a link that of its target.</summary>
    public static string Resolved(string path)
    {
        string full = System.IO.Path.GetFullPath(path);
        bool isLink = File.Exists(full) && new FileInfo(full).LinkTarget is not null;
        return isLink ? File.ResolveLinkTarget(full, returnFinalTarget: true)!.FullName : full;
    }

    private static (ulong Volume, ulong Number)? Numbers(string path)
    {
        try
        {
            return OperatingSystem.IsWindows() ? OnWindows(path)
                : OperatingSystem.IsLinux() ? OnLinux(path)
                : OperatingSystem.IsMacOS() ? OnMac(path)
                : null;
        }
        catch (Exception error)
            when (error is EntryPointNotFoundException or IOException or UnauthorizedAccessException)
        {
            // The C library is older than statx, or the file cannot be opened.
            return null;
        }
    }

    /// <summary>struct statx has 256 bytes on every CPU, with the inode at 32 and the device at 136.</summary>
    private static (ulong, ulong)? OnLinux(string path)
    {
        const int WorkingFolder = -100;
        const uint WantsInode = 0x100;
        Span<ulong> words = stackalloc ulong[32];
        return Statx(WorkingFolder, path, flags: 0, WantsInode, words) == 0 ? (words[17], words[4]) : null;
    }

    /// <summary>struct stat starts with a device of 32 bits, and has the inode at 8.</summary>
    private static (ulong, ulong)? OnMac(string path)
    {
        Span<ulong> words = stackalloc ulong[32];
        bool isIntel = RuntimeInformation.ProcessArchitecture == Architecture.X64;
        return (isIntel ? IntelStat(path, words) : Stat(path, words)) == 0 ? ((uint)words[0], words[1]) : null;
    }

    /// <summary>
    /// BY_HANDLE_FILE_INFORMATION has 13 words of 32 bits. The eighth is the volume, and the last two the index.
    /// </summary>
    private static (ulong, ulong)? OnWindows(string path)
    {
        using var file = File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        Span<uint> words = stackalloc uint[13];
        return GetFileInformationByHandle(file, words) ? (words[7], ((ulong)words[11] << 32) | words[12]) : null;
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, uint mask, Span<ulong> result);

    [LibraryImport("libc", EntryPoint = "stat", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Stat(string path, Span<ulong> result);

    [LibraryImport("libc", EntryPoint = "stat$INODE64", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int IntelStat(string path, Span<ulong> result);

    [LibraryImport("kernel32.dll")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool GetFileInformationByHandle(SafeFileHandle file, Span<uint> result);
}
