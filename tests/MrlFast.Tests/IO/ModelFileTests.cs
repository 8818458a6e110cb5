using System.Text;
using System.Text.Json.Nodes;
using MrlFast.Effects;
using MrlFast.IO;

namespace MrlFast.Tests.IO;

public class ModelFileTests
{
    private static readonly MemoryTable Cohort = RandomCohort.Create(1, 3000, 1, 1);
    private static readonly Lazy<EffectModel> Model = new(() => MartingaleRLearner.Fit(Cohort));

    [Fact]
    public void A_saved_model_is_the_same_model()
    {
        byte[] bytes = ModelFile.ToBytes(Model.Value);
        var loaded = ModelFile.FromBytes(bytes);
        Assert.Equal(Model.Value.Predict(Cohort), loaded.Predict(Cohort));
        Assert.Equal(Model.Value.Describe(), loaded.Describe());
        Assert.Equal(bytes, ModelFile.ToBytes(loaded));
    }

    [Theory]
    [InlineData("format-1")]
    [InlineData("format-1-ridge")]
    [InlineData("format-2")]
    [InlineData("format-3")]
    public void A_model_of_each_released_format_opens_whole(string name)
    {
        var model = ModelFile.Load(Files.Fixture($"models/{name}.mrl"));
        var stored = TableFile.Open(Files.Fixture($"models/{name}.csv"));
        Effect[] effects = [.. model.Predict(stored)];
        Assert.Equal(
            stored.Cells().SelectMany(row => row[3..12]).Select(cell => CellText.Parse(cell!)),
            effects.Numbers(),
            (a, b) => Math.Abs(a - b) <= 1e-12 * Math.Max(1, Math.Abs(a))
        );
        Assert.Equal(stored.Cells().Select(row => row[12] == "true"), effects.Select(effect => effect.Supported));
        foreach (var (row, effect) in stored.Cells().Zip(effects))
        {
            // The columns after `supported`, which a model without risks lacks.
            double[] expected = [.. row[13..].Select(cell => CellText.Parse(cell!))];
            var risks = new double[EffectRows.RiskCount];
            EffectColumns.WriteRisks(effect, risks);
            Assert.Equal(expected, risks.Where(double.IsFinite), (a, b) =>
                Math.Abs(a - b) <= 1e-9 * Math.Abs(a) + 1e-15
            );
        }

        var summary = JsonNode.Parse(ModelFile.ToJson(model.Summary))!;
        Assert.All(JsonNode.Parse(File.ReadAllText(Files.Fixture($"models/{name}.json")))!.AsObject(), pair =>
            Assert.True(JsonNode.DeepEquals(pair.Value, summary[pair.Key]), pair.Key)
        );
    }

    [Fact]
    public void Any_cut_or_changed_byte_is_refused()
    {
        using var files = new Files();
        byte[] bytes = ModelFile.ToBytes(Model.Value);
        var random = new Random(1);
        foreach (
            int place in Enumerable
                .Range(0, 60)
                .Concat(Enumerable.Range(0, 40).Select(_ => random.Next(bytes.Length)))
                .Append(bytes.Length - 1)
        )
        {
            Check.Refused(() => ModelFile.FromBytes(bytes.AsSpan(0, place)), "truncated");
            Check.Refused(() =>
                ModelFile.FromBytes([.. bytes[..place], (byte)(bytes[place] ^ 1), .. bytes[(place + 1)..]])
            );
        }

        Programs.MrlFast("summary", files.Write("cut.mrl", bytes[..1000])).Refused("cut.mrl", "truncated");
    }

    [Fact]
    public void A_later_format_asks_for_an_upgrade() =>
        Check.Refused(() => ModelFile.FromBytes("MrlFast model, format 99, checksum 0\n{}"u8), "format 99", "Upgrade");

    [Fact]
    public void A_model_holds_no_more_of_a_column_than_its_knots_and_bins()
    {
        string text = Encoding.UTF8.GetString(ModelFile.ToBytes(Model.Value));
        Assert.InRange(
            Cohort.Column("x0").Count(value => text.Contains(CellText.Format(value), StringComparison.Ordinal)),
            2,
            30
        );
    }
}
