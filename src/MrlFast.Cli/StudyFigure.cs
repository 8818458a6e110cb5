using MrlFast.FrontEnd.Studies;
using MrlFast.IO.Writing;
using MrlFast.Numerics;
using MrlFast.Text;
using ScottPlot;

namespace MrlFast.Cli;

/// <summary>Box plots of a study's errors: a panel for each scenario, and in it a group for each size.</summary>
internal static class StudyFigure
{
    private const int PanelWidth = 520,
        PanelHeight = 380,
        PanelsInRow = 3;

    /// <summary>Okabe and Ito's colours, which colour-blind readers can tell apart.</summary>
    private static readonly string[] Palette = ["#0072B2", "#56B4E9", "#D55E00", "#009E73", "#CC79A7"];

    private static readonly double[] Steps = [1, 1.5, 2, 3, 5, 7];

    public static void Draw(Study study, StudyFile file, string path)
    {
        int panels = study.Scenarios.Length + 1,
            columns = Math.Min(panels, PanelsInRow),
            rows = (panels + columns - 1) / columns;
        var figure = new Multiplot { Layout = new ScottPlot.MultiplotLayouts.Grid(rows, columns) };
        figure.AddPlots(rows * columns);
        for (int p = 0; p < rows * columns; p++)
        {
            var plot = figure.GetPlot(p);
            if (p < study.Scenarios.Length)
            {
                DrawPanel(plot, study, file, study.Scenarios[p]);
            }
            else
            {
                plot.HideAxesAndGrid();
            }
        }

        var legend = figure
            .GetPlot(panels - 1)
            .ShowLegend([
                .. study.Learners.Select(learner => new LegendItem
                {
                    LabelText = learner,
                    FillColor = Colour(learner),
                }),
            ]);
        (legend.Alignment, legend.FontSize, legend.ShadowColor) = (Alignment.MiddleCenter, 18, Colors.Transparent);
        using var image = figure.Render(columns * PanelWidth, rows * PanelHeight);
        AtomicFile.Write(path, stream => stream.Write(image.GetImageBytes(ImageFormat.Png)));
    }

    private static Color Colour(string learner) => Color.FromHex(Palette[Array.IndexOf(StudyRepeat.Learners, learner)]);

    /// <summary>
    /// On a logarithmic scale, with whiskers at the 5th and 95th percentiles: a plug-in learner's worst errors are
    /// huge.
    /// </summary>
    private static void DrawPanel(Plot plot, Study study, StudyFile file, Simulation.Scenario scenario)
    {
        foreach (var (s, size) in study.Sizes.Index())
        {
            foreach (var (l, learner) in study.Learners.Index())
            {
                double[] logs = Array.ConvertAll(study.Scores(file, scenario, size, learner), Math.Log2);
                plot
                    .Add.Box(
                        new()
                        {
                            Position = s + (l - (study.Learners.Length - 1) / 2.0) * 0.16,
                            Width = 0.13,
                            WhiskerMin = Quantiles.Of(logs, 0.05),
                            BoxMin = Quantiles.Of(logs, 0.25),
                            BoxMiddle = Quantiles.Of(logs, 0.5),
                            BoxMax = Quantiles.Of(logs, 0.75),
                            WhiskerMax = Quantiles.Of(logs, 0.95),
                        }
                    )
                    .FillColor = Colour(learner);
            }
        }

        plot.Axes.Bottom.SetTicks(
            [.. study.Sizes.Select((_, s) => (double)s)],
            [.. study.Sizes.Select(size => $"n = {Wording.Number(size)}")]
        );
        double[] ticks =
        [
            .. Enumerable.Range(-3, 6).SelectMany(power => Steps.Select(step => step * Math.Pow(10, power))),
        ];
        plot.Axes.Left.SetTicks(Array.ConvertAll(ticks, Math.Log2), Array.ConvertAll(ticks, Wording.Number));
        plot.Axes.Left.TickLabelStyle.FontSize = plot.Axes.Bottom.TickLabelStyle.FontSize = 15;
        plot.Title($"Scenario {scenario.Name}");
        plot.YLabel("RMSE");
    }
}
