using System.Runtime.InteropServices;

namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>A driver's shared library, under the first of its names that loads.</summary>
internal sealed class DriverLibrary(params string[] names)
{
    private readonly Lazy<nint> handle = new(() => Load(names));

    /// <summary>0 if it is not installed.</summary>
    public nint Handle => handle.Value;

    /// <summary>0 if the library or the function is absent.</summary>
    public nint Function(string name) =>
        Handle != 0 && NativeLibrary.TryGetExport(Handle, name, out nint address) ? address : 0;

    private static nint Load(string[] names)
    {
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
            {
                return library;
            }
        }

        return 0;
    }
}
