using System.Numerics.Tensors;
using MrlFast.Numerics;

namespace MrlFast.Learners.Interactions;

/// <summary>A covariate's value, or the number of some factors that are at given levels.</summary>
/// <param name="Covariates">One number, or any factors.</param>
/// <param name="Levels">Per factor. A number has none.</param>
internal sealed record Variable(int[] Covariates, int[] Levels)
{
    /// <summary>Whether it is one level's indicator.</summary>
    public bool IsIndicator => Levels.Length == 1;

    public void Write(Matrix subjects, Span<double> values)
    {
        if (Levels.Length == 0)
        {
            subjects.Row(SubjectBlock.FirstCovariate + Covariates[0]).CopyTo(values);
            return;
        }

        values.Clear();
        foreach (var (covariate, level) in Covariates.Zip(Levels))
        {
            ReadOnlySpan<double> levels = subjects.Row(SubjectBlock.FirstCovariate + covariate);
            for (int i = 0; i < levels.Length; i++)
            {
                values[i] += levels[i] == level ? 1 : 0;
            }
        }
    }

    public double[] Values(Subjects rows)
    {
        var values = new double[rows.Count];
        Write(rows.Values.ColumnRange(0, rows.Count), values);
        return values;
    }
}

/// <summary>How a variable enters a score.</summary>
internal enum Shape
{
    Line,
    Square,
    Cube,

    /// <summary>It makes a product or a ratio of measurements a sum.</summary>
    Logarithm,

    /// <summary>The excess over a knot.</summary>
    Hinge,

    /// <summary>1 from a knot on, as for the points that an age of 75 earns.</summary>
    CutOff,
}

/// <summary>One function of one variable, which is held within its fences and standardised.</summary>
/// <param name="Variable">The variable.</param>
/// <param name="Low">The lower fence.</param>
/// <param name="High">The upper fence.</param>
/// <param name="Centre">The mean.</param>
/// <param name="Scale">One over the standard deviation.</param>
internal sealed record ScoreItem(Variable Variable, double Low, double High, double Centre, double Scale)
{
    public Shape Shape { get; init; }

    /// <summary>Of a hinge or a cut-off, in the variable's unit.</summary>
    public double Knot { get; init; }

    /// <summary>The line in a variable, whose values must not all be equal.</summary>
    public static ScoreItem Line(Variable variable, double[] sorted)
    {
        var (low, high) = Quantiles.Fences(sorted);
        double[] held = Array.ConvertAll(sorted, value => Math.Clamp(value, low, high));
        double mean = held.Average();
        double variance = held.Average(value => (value - mean) * (value - mean));
        return new(variable, low, high, mean, variance > 0 ? 1 / Math.Sqrt(variance) : 0);
    }

    public ScoreItem As(Shape shape, double knot = 0) => this with { Shape = shape, Knot = knot };

    public void Write(Matrix subjects, Span<double> values)
    {
        Variable.Write(subjects, values);
        if (Shape == Shape.CutOff)
        {
            foreach (ref double value in values)
            {
                value = value >= Knot ? 1 : 0;
            }

            return;
        }

        TensorPrimitives.MinNumber(values, High, values);
        TensorPrimitives.MaxNumber(values, Shape == Shape.Hinge ? Knot : Low, values);
        if (Shape == Shape.Logarithm)
        {
            // Near the centre it has the line's slope.
            TensorPrimitives.Multiply(values, 1 / Centre, values);
            TensorPrimitives.Log(values, values);
            TensorPrimitives.Multiply(values, Centre * Scale, values);
            return;
        }

        TensorPrimitives.Subtract(values, Shape == Shape.Hinge ? Knot : Centre, values);
        TensorPrimitives.Multiply(values, Scale, values);
        if (Shape is Shape.Square or Shape.Cube)
        {
            foreach (ref double value in values)
            {
                value *= Shape == Shape.Square ? value : value * value;
            }
        }
    }
}
