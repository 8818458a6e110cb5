using System.Net;
using System.Text;
using System.Text.RegularExpressions;

namespace MrlFast.Reports;

/// <summary>Writes the page's body. It escapes all text and every attribute's value, so no name is markup.</summary>
internal sealed partial class Html
{
    private readonly StringBuilder markup = new();

    public override string ToString() => markup.ToString();

    public void Section(string id, string title, Action content) => Within("section", [("id", id)], () =>
        {
            Element("h2", title);
            content();
        });

    /// <summary>An empty element for a script to fill.</summary>
    public void Place(string id) => Empty("div", ("id", id));

    public void Paragraph(string text) => Element("p", text);

    public void Caption(string text) => Element("p", text, "caption");

    public void Element(string tag, string text, string? style = null) => Within(tag, Styled(style), () => Text(text));

    public void Empty(string tag, params (string Name, string Value)[] attributes) =>
        Within(tag, attributes, () => { });

    public void Within(string tag, (string Name, string Value)[] attributes, Action content)
    {
        markup.Append('<').Append(tag);
        foreach (var (name, value) in attributes)
        {
            markup.Append(' ').Append(name).Append("=\"").Append(WebUtility.HtmlEncode(value)).Append('"');
        }

        markup.Append('>');
        content();
        markup.Append("</").Append(tag).Append('>');
    }

    /// <summary>A table that the reader can save, unless it has only a header.</summary>
    /// <param name="name">Its CSV file's name, without the extension.</param>
    /// <param name="rows">The header comes first.</param>
    public void Table(string name, IReadOnlyList<string[]> rows)
    {
        if (rows.Count == 1)
        {
            return;
        }

        Within("div", [("class", "scrolls"), ("data-csv", name)], () => Within("table", [], () =>
            {
                Within("thead", [], () => Row(rows[0], title => Element("th", title)));
                foreach (string[] row in rows.Skip(1))
                {
                    Row(row, cell => Cell(cell));
                }
            }));
    }

    /// <summary>A button that saves one of the <see cref="NumberTables"/>.</summary>
    public void Download(string name, string label) => Empty("div", ("data-csv", name), ("data-label", label));

    /// <summary>A table's cell. Where it is narrow, an estimate breaks before its interval and not within it.</summary>
    public void Cell(string text, string? style = null)
    {
        var estimate = EstimateWithBounds().Match(text);
        if (!estimate.Success)
        {
            Element("td", text, style);
            return;
        }

        Within("td", Styled(style), () =>
        {
            Text(estimate.Groups["value"].Value);
            Element("span", estimate.Groups["bounds"].Value, "bounds");
            Text(estimate.Groups["rest"].Value);
        });
    }

    private static (string, string)[] Styled(string? style) => style is null ? [] : [("class", style)];

    [GeneratedRegex(@"^(?<value>[-\d.,e]+ )(?<bounds>\([-\d.,e]+ (to [-\d.,e]+|or more)\)( \*)?)(?<rest>.*)\z")]
    private static partial Regex EstimateWithBounds();

    private void Text(string text) => markup.Append(WebUtility.HtmlEncode(text));

    private void Row(string[] cells, Action<string> write) => Within("tr", [], () => Array.ForEach(cells, write));
}
