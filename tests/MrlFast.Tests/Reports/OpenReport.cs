using System.Globalization;
using PuppeteerSharp;

namespace MrlFast.Tests.Reports;

/// <summary>A report in headless Chromium, with all that went wrong while it was open.</summary>
internal sealed class OpenReport : IAsyncDisposable
{
    private readonly IBrowser browser;

    private OpenReport(IBrowser browser, IPage page) => (this.browser, Page) = (browser, page);

    public IPage Page { get; }

    public List<string> Faults { get; } = [];

    public static async Task<OpenReport> OpenAsync(string path)
    {
        string? chromium = Programs.OnPath("chromium") ?? Programs.OnPath("google-chrome");
        Check.Optional(chromium is not null, "Chromium is not installed");
        string[] flags =
        [
            "--disable-quic",
            "--disable-component-update",
            "--enable-unsafe-swiftshader",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
        ];
        var browser = await Puppeteer.LaunchAsync(
            new()
            {
                ExecutablePath = chromium,
                Args = flags,
                DefaultViewport = new() { Width = 1100, Height = 900 },
                Timeout = 120_000,
            }
        );
        var report = new OpenReport(browser, await browser.NewPageAsync());
        string address = new Uri(path).AbsoluteUri;
        report.Page.Console += (_, e) =>
            report.Faults.AddRange(e.Message.Type == ConsoleType.Error ? [e.Message.Text] : []);
        report.Page.PageError += (_, e) => report.Faults.Add(e.Message);
        report.Page.Dialog += (_, e) => report.Faults.Add($"A dialog opened: {e.Dialog.Message}");
        report.Page.Request += (_, e) =>
            report.Faults.AddRange(
                e.Request.Url == address || e.Request.Url.Split(':')[0] is "data" or "blob"
                    ? []
                    : [$"A request for {e.Request.Url}"]
            );
        await report.Page.GoToAsync(address, timeout: 120_000);
        for (
            int wait = 0;
            report.Faults.Count == 0
                && wait < 600
                && !await report.Page.EvaluateExpressionAsync<bool>("'ready' in document.body.dataset");
            wait++
        )
        {
            await Task.Delay(200);
        }

        return report;
    }

    /// <summary>Types into a control or picks from it, as a reader would.</summary>
    public Task SetAsync(string name, string value) =>
        Page.EvaluateFunctionAsync(
            """
            (name, value) => {
              const controls = [...document.querySelectorAll('#explorer [name]')];
              const control = controls.find((element) => element.name === name);
              const isWanted = (option) => option.textContent === value;
              if (control.options) control.selectedIndex = [...control.options].findIndex(isWanted);
              else control.value = value;
              ['input', 'change'].forEach((kind) => control.dispatchEvent(new Event(kind)));
            }
            """,
            name,
            value
        );

    /// <summary>The explorer's differences: per row the time and each number, and then 1 if it is supported.</summary>
    public Task<double[]> ValuesAsync() => TableAsync("explorer-values");

    /// <summary>The same for its risks.</summary>
    public Task<double[]> RisksAsync() => TableAsync("explorer-risk-values");

    /// <summary>
    /// Clicks the button that saves a table, and gives the file that the browser writes in the folder.
    /// </summary>
    public async Task<string> SaveAsync(string name, string folder)
    {
        await Page.Client.SendAsync("Page.setDownloadBehavior", new { behavior = "allow", downloadPath = folder });
        await Page.ClickAsync($"[data-csv={name}] + button");
        string path = Path.Combine(folder, $"{name}.csv");
        for (int wait = 0; wait < 600 && new FileInfo(path) is not { Exists: true, Length: > 0 }; wait++)
        {
            await Task.Delay(100);
        }

        return path;
    }

    public Task<int> CountAsync(string selector) =>
        Page.EvaluateFunctionAsync<int>("(selector) => document.querySelectorAll(selector).length", selector);

    public ValueTask DisposeAsync() => browser.DisposeAsync();

    private async Task<double[]> TableAsync(string id)
    {
        string[] cells = await Page.EvaluateFunctionAsync<string[]>(
            """
            (id) => [...document.querySelectorAll(`#${id} td`)]
              .map((cell) => cell.dataset.exact ?? { yes: '1', no: '0' }[cell.textContent] ?? cell.textContent)
            """,
            id
        );
        var words = cells.SelectMany(cell => cell.Split(' '));
        return [.. words.Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
    }
}
