using System.IO.Compression;
using System.Net;
using System.Reflection;

namespace MrlFast.Reports;

/// <summary>
/// Joins the text, the style, the data and the scripts into one file whose policy forbids any request.
/// </summary>
internal static class PageShell
{
    /// <summary>Plotly's three-dimensional plots compile their shaders' glue with eval.</summary>
    private const string Policy =
        "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:";

    private static readonly string[] Scripts =
    [
        "basis.js",
        "hazards.js",
        "risks.js",
        "effect.js",
        "plots.js",
        "surfaces.js",
        "explorer.js",
        "figures.js",
        "population.js",
        "saving.js",
        "main.js",
    ];

    /// <summary>The copy of plotly.js inside Plotly.NET, compressed to a third. The page unpacks it.</summary>
    private static readonly Lazy<string> Plotly = new(() =>
    {
        var library = Assembly.Load("Plotly.NET");
        using var packed = new MemoryStream();
        using (
            var script = library.GetManifestResourceStream(
                library.GetManifestResourceNames().Single(name => name.EndsWith(".min.js", StringComparison.Ordinal))
            )!
        )
        using (var packer = new GZipStream(packed, CompressionLevel.Optimal))
        {
            script.CopyTo(packer);
        }

        return Convert.ToBase64String(packed.ToArray());
    });

    public static string Wrap(string title, string body, string data) =>
        $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>{WebUtility.HtmlEncode(title)}</title>
            <style>{Resource("style.css")}</style>
            </head>
            <body>
            <h1>{WebUtility.HtmlEncode(title)}</h1>
            <noscript><p class="warning">The figures need JavaScript.</p></noscript>
            {body}
            <script type="application/json" id="data">{data}</script>
            <!-- plotly.js, copyright Plotly, Inc., under the MIT licence; gzipped. -->
            <script type="text/plain" id="plotly">{Plotly.Value}</script>
            <script>
            "use strict";
            {string.Concat(Scripts.Select(Resource))}
            </script>
            </body>
            </html>

            """;

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(PageShell).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
