using System.Text.RegularExpressions;
using MrlFast.FrontEnd;
using MrlFast.IO;

namespace MrlFast.Tests.Cli;

public class HostLanguageTests
{
    [Theory]
    [InlineData("python", "give --censored 1. Or give --event-value 2.", "give censored=1. Or give event_value=2.")]
    [InlineData("r", "With --missing keep they stay in.", "With missing = \"keep\" they stay in.")]
    [InlineData("c", "Add --method ridge, or --dose.", "Add \"method\": \"ridge\", or \"dose\": true.")]
    [InlineData("r", "with --doses, such as --doses 0,10.", "with `doses`, such as doses = c(0, 10).")]
    [InlineData("python", "pass --dose if it is, or give --na none.", "pass dose=True if it is, or give na=[].")]
    [InlineData(
        "python",
        "Give --at a time, and --population to choose.",
        "Give `at` a time, and `population` to choose."
    )]
    [InlineData("python", "Fit again with --start 1.5.", "Fit again with start=1.5.")]
    [InlineData("r", "so with --na my age=99,my age=-9.", "so with na = c(\"my age=99\", \"my age=-9\").")]
    [InlineData(
        "python",
        "--exclude a b,7, or name the confounders",
        "exclude=[\"a b\", \"7\"], or name the confounders"
    )]
    [InlineData("r", "Beside --event-value died, list all codes", "Beside event_value = \"died\", list all codes")]
    [InlineData("python", "--nuisance oracle:E or --backend simd", "nuisance=\"oracle:E\" or backend=\"simd\"")]
    [InlineData("python", "--date-format is dmy: --date-format mdy.", "`date_format` is dmy: date_format=\"mdy\".")]
    [InlineData(
        "r",
        "The row's 'a --seed 1' is in --covariates.",
        "The row's 'a --seed 1' is in the formula's covariates."
    )]
    [InlineData("r", "Name it with --sheet.", "Name it with the command line's sheet option.")]
    public void A_message_is_in_the_languages_own_terms(string language, string message, string expected) =>
        Assert.Equal(expected, HostLanguage.Named(language).Translate(message));

    [Fact]
    public void A_summary_keeps_no_flag_but_in_its_command()
    {
        var summary = ModelFile.Load(Files.Fixture("models/format-1-ridge.mrl")).Summary with
        {
            Warnings = [.. Enumerable.Range(60, 40).Select(width => $"{new string('x', width)} give --missing keep.")],
        };
        var python = HostLanguage.Named("python");
        Assert.DoesNotContain("--", python.Describe(summary));
        Assert.Equal(40, Regex.Count(python.Describe(summary), "missing=\"keep\""));
        Assert.EndsWith("missing=\"keep\".", python.Translate(summary).Warnings[0]);
        Assert.Equal(summary.Command, python.Translate(summary).Command);
        Assert.Equal(summary, HostLanguage.Unnamed.Translate(summary));
    }
}
