using System.Runtime.InteropServices;

namespace MrlFast.Native;

/// <summary>A C call's arguments by position, checked as they are read.</summary>
internal readonly unsafe struct CallArguments(long* words)
{
    public long this[int position] => words[position];

    public T* Pointer<T>(int position)
        where T : unmanaged =>
        words[position] != 0
            ? (T*)words[position]
            : throw new MisuseException($"Argument {position + 1} is a null pointer.");

    public string Text(int position) => Marshal.PtrToStringUTF8((nint)Pointer<byte>(position))!;

    public string? OptionalText(int position) => words[position] == 0 ? null : Text(position);

    public int Length(int position) =>
        words[position] is >= 0 and <= int.MaxValue
            ? (int)words[position]
            : throw new MisuseException(
                $"Argument {position + 1} is {words[position]}, and a length is from 0 to {int.MaxValue}."
            );

    /// <summary>A pointer, and the length that follows it.</summary>
    public Span<T> Array<T>(int position)
        where T : unmanaged => Length(position + 1) == 0 ? [] : new(Pointer<T>(position), Length(position + 1));

    /// <summary>An array for the engine to fill, which must have exactly the result's length.</summary>
    public Span<double> Output(int position, long length) =>
        words[position + 1] == length
            ? Array<double>(position)
            : throw new MisuseException(
                $"Argument {position + 2} is {words[position + 1]}, and the result has {length} numbers."
            );

    public T Get<T>(int position)
        where T : class => Handles.Get<T>(words[position]);

    /// <summary>
    /// Checks the place for a new handle before the work is done, and clears it in case the work fails.
    /// </summary>
    public void Return(int position, Func<object> make)
    {
        *Pointer<long>(position) = 0;
        *Pointer<long>(position) = Handles.Add(make());
    }
}
