namespace MrlFast.Numerics;

/// <summary>
/// Randomness that belongs to a row, so that it does not depend on blocks, threads or the order of the work.
/// </summary>
internal readonly record struct RowHash(long Seed, int Folds)
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    /// <summary>
    /// Each run of <see cref="Folds"/> rows goes once round the folds from a random start, so even a small cohort's
    /// folds are even.
    /// </summary>
    public int Fold(long row) => (int)((Bits(row / Folds, 0) % (ulong)Folds + (ulong)(row % Folds)) % (ulong)Folds);

    /// <summary>The rows with the lowest priorities form the samples.</summary>
    public ulong Priority(long row) => Bits(row, 1);

    /// <summary>A row's independent draws from (0, 1), numbered from 0.</summary>
    public double Uniform(long row, int draw) => ((Bits(row, draw + 2) >> 12) + 0.5) / (1L << 52);

    /// <summary>
    /// Adds subjects to a running hash. Each value is mixed with its place, so the hash does not depend on how rows are
    /// batched.
    /// </summary>
    public static ulong Absorb(ulong hash, Subjects batch)
    {
        var numbers = batch.Rows;
        for (int row = 0; row < batch.Values.Rows; row++)
        {
            var values = batch.Row(row);
            for (int i = 0; i < values.Length; i++)
            {
                hash += Mix(BitConverter.DoubleToUInt64Bits(values[i]) + Mix((ulong)numbers[i] * Golden + (ulong)row));
            }
        }

        return hash;
    }

    /// <summary>Adds one value to a running hash. Zero has no sign.</summary>
    public static ulong Absorb(ulong hash, double value) =>
        Mix(hash + Golden + BitConverter.DoubleToUInt64Bits(value + 0.0));

    /// <summary>The finaliser of the SplitMix64 generator.</summary>
    private static ulong Mix(ulong x)
    {
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }

    private ulong Bits(long row, int stream) =>
        Mix(Mix(Mix((ulong)Seed + Golden) + (ulong)stream * Golden) + (ulong)(row + 1) * Golden);

    /// <summary>The same on every machine and in every run, which the runtime's own hash of text is not.</summary>
    public static ulong OfText(string text)
    {
        ulong hash = Golden;
        foreach (char character in text)
        {
            hash = Mix(hash + character);
        }

        return hash;
    }
}
