using System.Text;
using MrlFast.Findings;
using MrlFast.IO.Writing;
using MrlFast.Reports.Sections;

namespace MrlFast.Reports;

/// <summary>
/// One HTML page that shows a model's result. It opens without a network, holds aggregates only, and hides counts under
/// 5.
/// </summary>
public static class Report
{
    /// <summary>Writes the page. An existing file stays whole until the new one is complete.</summary>
    /// <param name="model">The fitted effect.</param>
    /// <param name="path">The file to write.</param>
    /// <param name="cohort">The model's cohort, which adds baseline characteristics and survival curves.</param>
    /// <param name="cancellation">Stops the reading of the cohort.</param>
    /// <exception cref="InputException">The cohort does not have the model's columns and levels.</exception>
    public static void Write(
        EffectModel model,
        string path,
        Table? cohort = null,
        CancellationToken cancellation = default
    )
    {
        byte[] page = Encoding.UTF8.GetBytes(ToHtml(model, cohort, cancellation));
        AtomicFile.Write(path, stream => stream.Write(page));
    }

    /// <summary>The page as text. The arguments are those of <see cref="Write"/>.</summary>
    /// <exception cref="InputException">The cohort does not have the model's columns and levels.</exception>
    public static string ToHtml(EffectModel model, Table? cohort = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        var workers = new Workers(Environment.ProcessorCount, cancellation);
        var description = cohort is null
            ? null
            : CohortDescriber.Describe(model.Summary, model.Coding, cohort, workers);
        return PageShell.Wrap(
            $"Effect of {model.Summary.Treatment} on {model.Summary.Event}",
            PageBody.Of(model.Summary, description),
            PageData.Of(model, description)
        );
    }
}
