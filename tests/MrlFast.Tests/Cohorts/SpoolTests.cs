using MrlFast.Cohorts;
using MrlFast.IO;

namespace MrlFast.Tests.Cohorts;

/// <summary>The copy of the parsed rows.</summary>
public sealed class SpoolTests : IDisposable
{
    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public void Every_form_of_value_comes_back_from_memory_and_from_the_file()
    {
        const int Batches = 120;
        static Subjects Batch(int k)
        {
            var random = new Random(k);
            var batch = new Subjects(4000 + k, covariates: 3) { Count = 4000 + k };
            batch.Number(first: 10_000L * k);
            batch.Weights.Fill(2.5);
            for (int i = 0; i < batch.Count; i++)
            {
                (batch.Exits[i], batch.Events[i]) = (random.NextDouble(), random.Next(2));
                (batch.Covariate(0)[i], batch.Covariate(1)[i]) = (random.Next(256), random.NextDouble());
                batch.Covariate(2)[i] = random.Next(-1, 258);
            }

            return batch;
        }

        using var spool = new RowSpool(covariates: 3);
        for (int k = 0; k < Batches; k++)
        {
            spool.Add(Batch(k));
        }

        int seen = 0;
        foreach (var batch in spool.Read(kept: [0, 2], buffers: 2))
        {
            var expected = Batch(seen++);
            int[] rows = [0, 1, 2, 3, 4, 5, 7, 8, 9, 10, 11];
            Assert.All(rows.Index(), row => Assert.True(expected.Row(row.Item).SequenceEqual(batch.Row(row.Index))));
        }

        Assert.Equal(Batches, seen);
    }

    /// <summary>Levels are met out of order, an identifier is left out, and a number has two values.</summary>
    [Fact]
    public void A_fit_has_the_same_bytes_without_it()
    {
        var cohort = TableFile.Open(Files.Rotterdam);
        var options = Files.RotterdamOptions with { Method = FitMethod.Ridge, Df = [2], MaxCoefficients = 40 };
        Assert.Equal(
            ModelFile.ToBytes(MartingaleRLearner.Fit(cohort, options with { NoSpool = true })),
            ModelFile.ToBytes(MartingaleRLearner.Fit(cohort, options))
        );
    }

    [Fact]
    [LongSuite]
    public void Its_file_is_private_and_has_no_name_and_a_fit_goes_on_without_a_folder()
    {
        Check.Optional(OperatingSystem.IsLinux(), "Only Linux lists a process's open files");
        string data = files.Write("large.csv", Simulation.Scenario.Named("E").Simulate(250_000, 1));
        string temporary = Directory.CreateDirectory(files["temporary"]).FullName;
        string[] fit =
        [
            .. Programs.MrlFastCommand,
            "fit",
            data,
            "--method",
            "ridge",
            "--df",
            "2",
            "-o",
            files["model"],
        ];
        using (var process = Programs.Start(fit, ("TMPDIR", temporary)))
        {
            FileInfo? Spool() =>
                new DirectoryInfo($"/proc/{process.Id}/fd")
                    .GetFiles()
                    .FirstOrDefault(link =>
                        link.LinkTarget is { } target
                        && target.Contains("temporary/mrlfast-")
                        && target.EndsWith("(deleted)", StringComparison.Ordinal)
                    );
            Assert.True(SpinWait.SpinUntil(() => Spool() is not null, TimeSpan.FromMinutes(1)));
            Assert.Equal("600", Programs.Run(["stat", "-L", "-c", "%a", Spool()!.FullName]).Output.Trim());
            process.Kill();
            process.WaitForExit();
        }

        Assert.Empty(Directory.GetFiles(temporary, "mrlfast-*"));
        Check.Mentions(
            Programs.Run(fit, ("TMPDIR", files["absent"])).Succeeded().Error,
            "parsed them again",
            "--no-spool"
        );
    }
}
