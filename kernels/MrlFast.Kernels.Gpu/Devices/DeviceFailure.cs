using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>Turns what ILGPU and the drivers throw into the errors that a user should see.</summary>
internal static class DeviceFailure
{
    /// <summary>The last two come from a driver that lacks a function.</summary>
    public static bool Is(Exception error) =>
        error
            is AcceleratorException
                or InternalCompilerException
                or InsufficientMemoryException
                or NotSupportedException
                or DllNotFoundException
                or EntryPointNotFoundException;

    public static bool IsOutOfMemory(Exception error) =>
        error switch
        {
            CLException openCl => openCl.Error
                is CLError.CL_MEM_OBJECT_ALLOCATION_FAILURE
                    or CLError.CL_OUT_OF_HOST_MEMORY
                    or CLError.CL_INVALID_BUFFER_SIZE,
            CudaException cuda => cuda.Error == nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY),
            _ => error is InsufficientMemoryException,
        };

    public static string Cause(Exception error) => (error as CLException)?.Error.ToString() ?? error.Message;

    public static Exception Explain(string device, Exception error) =>
        IsOutOfMemory(error)
            ? new InsufficientMemoryException(
                $"The device {device} ran out of memory. Close other programs that use it, lower --max-coefficients "
                    + "or --folds, or use --backend simd.",
                error
            )
            : new BackendUnavailableException(
                $"The device {device} failed ({Cause(error)}). Update its driver, or use --backend simd.",
                error
            );

    public static void Guard(string device, Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (Is(error))
        {
            throw Explain(device, error);
        }
    }
}
