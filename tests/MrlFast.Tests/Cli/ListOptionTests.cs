using MrlFast.FrontEnd;

namespace MrlFast.Tests.Cli;

/// <summary>Columns' names in a list on the command line.</summary>
public sealed class ListOptionTests
{
    private static readonly string[] Columns = ["age", "sex", "Stage (1=low, 3=high)", "Size, mm", "a,b,c", "age,sex"];

    [Theory]
    [InlineData(" age , sex,,", "age|sex")]
    [InlineData("Stage (1=low, 3=high)", "Stage (1=low, 3=high)")]
    [InlineData("age,size,MM,Stage (1=low, 3=high),sex", "age|Size, mm|Stage (1=low, 3=high)|sex")]
    [InlineData("a,b,c,a,b", "a,b,c|a|b")]
    [InlineData("age, \"x, y\" ,'p,q'", "age|x, y|p,q")]
    [InlineData("\"age,sex\"", "age,sex")]
    [InlineData("x\\,y,\\N", "x,y|\\N")]
    [InlineData("\"say \"\"no\"\", twice\"", "say \"no\", twice")]
    [InlineData("5'11\",'90s,\"a\"b", "5'11\"|'90s|\"a\"b")]
    [InlineData("Size, mm=999,\"x, y\"=-9", "Size, mm=999|x, y=-9")]
    [InlineData("\"none\"", "none")]
    public void A_comma_belongs_to_a_name_that_has_it_or_is_in_quotes(string text, string items) =>
        Assert.Equal(items.Split('|'), WholeNames.Restore(OptionWords.Items(text), Columns));
}
