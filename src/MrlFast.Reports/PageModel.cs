using System.Runtime.InteropServices;
using MrlFast.Effects;
using MrlFast.Effects.Risks;
using MrlFast.Numerics;

namespace MrlFast.Reports;

/// <summary>
/// What Page/effect.js needs to give the numbers that <see cref="EffectModel.Predict(double, Patient)"/> does.
/// </summary>
internal sealed class PageModel
{
    /// <summary>
    /// The triangle of one covariance of 1,000 coefficients, which takes 5 MB. With more entries in all, they go in
    /// single precision, which halves that and keeps intervals right to four digits.
    /// </summary>
    private const int MostExactEntries = 500_500;

    /// <summary>The surfaces whose covariance goes in the page.</summary>
    private readonly List<EffectSurface> uncertain;

    private readonly bool isExact;

    private PageModel(FittedEffect model)
    {
        uncertain = UncertainSurfaces(model);
        isExact = uncertain.Sum(surface => (long)TriangleSize(surface.Basis.Size)) <= MostExactEntries;
    }

    public static object Of(FittedEffect model)
    {
        var page = new PageModel(model);
        return new
        {
            model.CriticalValue,
            Surface = page.Surface(model.Surface),
            Support = Support(model.Support),
            Fills = model
                .Summary.Covariates.Index()
                .Where(pair => pair.Item.Fill is not null)
                .Select(pair => new { pair.Index, Value = pair.Item.Fill }),
            Hazards = model.Hazards is { } pair ? page.Pair(pair) : null,
        };
    }

    /// <summary>A scale without weight adds nothing to the intervals that come from the hazards.</summary>
    private static List<EffectSurface> UncertainSurfaces(FittedEffect model)
    {
        var surfaces = new List<EffectSurface>();
        if (model.LeadingPair is not { Recipe.RatioWeight: 1 })
        {
            surfaces.Add(model.Surface);
        }

        if (model.Hazards is not { } pair)
        {
            return surfaces;
        }

        surfaces.Add(pair.Event.Control);
        if (pair.Recipe.RatioWeight > 0 || pair.Recipe.DifferenceNoise > 0)
        {
            surfaces.Add(pair.Event.Ratio);
        }

        if (pair.Competing is { } competing)
        {
            surfaces.AddRange(competing.Control, competing.Ratio);
        }

        return surfaces;
    }

    private static int TriangleSize(int rows) => rows * (rows + 1) / 2;

    private static string Bits(ulong mask) => string.Concat(Enumerable.Range(0, 64).Select(bit => mask >> bit & 1));

    private static object Support(SupportMap support) =>
        new
        {
            support.Times,
            support.Start,
            Cohort = Bits(support.Cohort),
            support.Score,
            Modifiers = support.Modifiers.Select(bins => new
            {
                bins.Covariate,
                bins.Low,
                bins.High,
                bins.Edges,
                Intervals = bins.Intervals.Select(Bits),
            }),
        };

    /// <summary>Per cell or level, each function's polynomial.</summary>
    private static object Margin(Margin margin) =>
        new
        {
            margin.Variable,
            margin.Knots,
            Cells = Enumerable
                .Range(0, margin.Splines?.Cells ?? margin.Transform.Rows)
                .Select(cell => new
                {
                    Origin = margin.Splines?.Origin(cell) ?? 0,
                    Width = margin.Splines?.Width(cell) ?? 1,
                    Pieces = Enumerable
                        .Range(0, margin.Size)
                        .Select(function =>
                            margin.Splines is null ? [margin.Transform[cell, function]] : margin.Piece(cell, function)
                        ),
                }),
        };

    private object Pair(HazardPair pair) =>
        new
        {
            pair.Recipe,
            Event = Hazards(pair.Event),
            Competing = pair.Competing is null ? null : Hazards(pair.Competing),
        };

    private object Hazards(LogHazards hazards) =>
        new { Control = Surface(hazards.Control), Ratio = Surface(hazards.Ratio) };

    private object Surface(EffectSurface surface)
    {
        var (covariance, scale) = uncertain.Contains(surface) ? Pack(surface.Covariance) : default;
        return new
        {
            Margins = surface.Basis.Margins.Select(Margin),
            surface.Basis.Scores,
            Columns = surface.Basis.Columns.Select(column =>
                column.Covariates.Select(factor => new[] { factor.Margin, factor.Function })
            ),
            Groups = surface.Basis.Columns.Select(column => Array.IndexOf(surface.TimeFunctions, column.Time)),
            TimeFunctions = surface.TimeFunctions.Select(factor => new[] { factor.Margin, factor.Function }),
            surface.Coefficients,
            CovarianceScale = scale,
            Covariance = covariance,
        };
    }

    /// <summary>The lower triangle by rows, over its largest entry, so that any unit suits single precision.</summary>
    private (string? Base64, double Scale) Pack(Matrix covariance)
    {
        var triangle = new double[TriangleSize(covariance.Rows)];
        for (int i = 0; i < covariance.Rows; i++)
        {
            covariance.Row(i)[..(i + 1)].CopyTo(triangle.AsSpan(TriangleSize(i)));
        }

        double scale = Math.Max(triangle.Max(), double.Epsilon);
        var bytes = isExact
            ? MemoryMarshal.AsBytes(Array.ConvertAll(triangle, value => value / scale).AsSpan())
            : MemoryMarshal.AsBytes(Array.ConvertAll(triangle, value => (float)(value / scale)).AsSpan());
        return (Convert.ToBase64String(bytes), scale);
    }
}
