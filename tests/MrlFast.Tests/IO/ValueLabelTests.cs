using MrlFast.Cohorts.Values;
using MrlFast.IO;

namespace MrlFast.Tests.IO;

/// <summary>Whether a labelled column's cells are its codes or its labels.</summary>
public sealed class ValueLabelTests : IDisposable
{
    private static readonly FitOptions Options = new() { Covariates = ["stage", "packs"] };

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public void A_covariate_is_a_factor_only_if_all_its_values_have_labels()
    {
        var table = ForFit(Options);
        Assert.Equal(["distant", "local", "regional"], Values(table, "stage"));
        Assert.DoesNotContain(double.NaN, table.Column("packs"));
        Assert.Equal(["0", "1", "2"], Values(table, "event"));
        Assert.Equal(["0", "1"], Values(table, "treatment"));
        Assert.Contains("none", Values(ForFit(Options with { Factors = ["packs"] }), "packs"));
    }

    [Fact]
    public void A_cell_is_spelled_as_an_option_spells_it()
    {
        Assert.Equal(["0", "1", "Other"], Values(ForFit(Options with { Competing = ["other"] }), "event"));
        var byLabel = Options with { EventValue = "Cancer", Competing = ["2"], Na = ["stage=3", "none"] };
        Assert.Equal(["2", "Alive", "Cancer"], Values(ForFit(byLabel), "event"));
        Assert.Equal(["3", "local", "regional"], Values(ForFit(byLabel), "stage"));
        Assert.Contains("none", Values(ForFit(byLabel), "packs"));
    }

    [Theory]
    [InlineData("local,regional,distant", "distant,local,regional")]
    [InlineData("1,2,3", "1,2,3")]
    [InlineData("", "1,2,3")]
    public void A_model_gets_the_spelling_that_it_knows(string levels, string cells)
    {
        var stage = new Covariate { Name = "stage", Levels = levels.Split(',', StringSplitOptions.RemoveEmptyEntries) };
        Assert.Equal(
            cells.Split(','),
            Values(ValueLabels.ForModel(Open("cohort.dta"), [stage], ValueReading.Plain), "stage")
        );
    }

    [Fact]
    public void Codes_that_share_a_label_stay_apart()
    {
        var table = ((ILabelledTable)Open("cells.sav")).WithLabels((_, _, _) => true);
        Assert.Equal(["Cancer", "Other (8)", "Other (9)"], Values(table, "cause"));
    }

    [Fact]
    public void Files_that_number_the_arms_differently_are_read_by_their_labels()
    {
        // SPSS stores a label after its code, as a length and the letters, padded to 8 bytes.
        byte[] bytes = File.ReadAllBytes(StatisticalFileTests.Fixture("cohort.sav"));
        files.Write("a.sav", bytes);
        int placebo = bytes.AsSpan().IndexOf("\u0007Placebo"u8);
        int drug = bytes.AsSpan().IndexOf("\u0004Drug"u8);
        "\u0004Drug   "u8.CopyTo(bytes.AsSpan(placebo));
        "\u0007Placebo"u8.CopyTo(bytes.AsSpan(drug));
        files.Write("b.sav", bytes);

        var both = TableFile.Open(files.Folder);
        Check.Refused(
            () => ValueLabels.ForFit(both, Options, [], default),
            "different codes",
            "'treatment'",
            "--treated"
        );
        string?[][] rows = ValueLabels.ForFit(both, Options with { Treated = "Drug" }, [], default).Cells();
        Assert.All(rows[..240].Zip(rows[240..]), pair => Assert.NotEqual(pair.First[2], pair.Second[2]));
    }

    private static Table Open(string name) => TableFile.Open(StatisticalFileTests.Fixture(name));

    private static Table ForFit(FitOptions options) => ValueLabels.ForFit(Open("cohort.dta"), options, [], default);

    private static IEnumerable<string?> Values(Table table, string column) =>
        table
            .Cells()
            .Select(row => row[table.Columns.ToList().IndexOf(column)])
            .Distinct()
            .Order(StringComparer.Ordinal);
}
