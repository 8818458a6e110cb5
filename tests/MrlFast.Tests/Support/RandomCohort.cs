namespace MrlFast.Tests.Support;

/// <summary>
/// Awkward cohorts: tied times, follow-ups of zero, tied and skewed covariates, factors and binary covariates.
/// </summary>
internal static class RandomCohort
{
    public static MemoryTable Create(int seed, int subjects, int continuous, int categorical)
    {
        var random = new Random(seed);
        double[] Draw(Func<int, double> value) => [.. Enumerable.Range(0, subjects).Select(value)];
        double[] risk = Draw(_ => random.NextDouble()),
            treated = Draw(i => random.NextDouble() < 0.3 + 0.4 * risk[i] ? 1 : 0);
        double[] times = Draw(i => -Math.Log(1 - random.NextDouble()) / (0.5 + risk[i] + treated[i]));
        var table = new MemoryTable()
            .Add("time", Draw(i => i % 2 == 0 ? Math.Round(times[i], 1) : times[i]))
            .Add("event", Draw(_ => random.NextDouble() < 0.7 ? 1 : 0))
            .Add("treatment", treated);
        for (int c = 0; c < continuous; c++)
        {
            table.Add(
                $"x{c}",
                c == 0
                    ? risk
                    : Draw(_ => c % 2 == 1 ? Math.Round(Math.Exp(3 * random.NextDouble())) : random.NextDouble() * 100)
            );
        }

        for (int c = 0; c < categorical; c++)
        {
            _ =
                c % 2 == 0
                    ? table.Add(
                        $"f{c}",
                        Draw(_ => random.Next(3 + c)).Select(level => (string?)$"level {level}").ToArray()
                    )
                    : table.Add($"f{c}", Draw(_ => random.Next(2)));
        }

        return table;
    }
}
