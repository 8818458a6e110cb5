using System.Text.Json;
using System.Text.Json.Serialization;

namespace MrlFast;

/// <summary>
/// The processes that share one fit. All of them make the same calls in the same order, each on its main thread.
/// </summary>
internal abstract class Team
{
    public static Team Solo { get; } = new OneProcess();

    public abstract int Rank { get; }

    public abstract int Size { get; }

    /// <summary>Every rank's bytes, in order of rank.</summary>
    public abstract byte[][] Gather(byte[] mine);

    /// <summary>Replaces each value by its sum over the ranks.</summary>
    public abstract void Sum(Span<double> values);

    /// <summary>Every rank's value, in order of rank. It travels as JSON, in which doubles keep their bits.</summary>
    public T[] Gather<T>(T mine) =>
        Size == 1
            ? [mine]
            : Array.ConvertAll(Gather(JsonSerializer.SerializeToUtf8Bytes(mine, Wire.Options)), bytes =>
                JsonSerializer.Deserialize<T>(bytes, Wire.Options)!
            );

    /// <summary>Replaces each count by its sum over the ranks. They travel as doubles, exact up to 2^53.</summary>
    public void Sum(Span<long> counts)
    {
        double[] values = Array.ConvertAll(counts.ToArray(), count => (double)count);
        Sum(values);
        Array.ConvertAll(values, value => (long)value).CopyTo(counts);
    }

    public void Wait() => Gather([]);

    private static class Wire
    {
        public static readonly JsonSerializerOptions Options = new()
        {
            NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
            IncludeFields = true,
        };
    }

    private sealed class OneProcess : Team
    {
        public override int Rank => 0;

        public override int Size => 1;

        public override byte[][] Gather(byte[] mine) => [mine];

        public override void Sum(Span<double> values) { }
    }
}
