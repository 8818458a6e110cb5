namespace MrlFast.Learners.Hazards;

/// <summary>A factor of a term: x, (x − knot)₊, or for time (knot − t)₊. Knots are on the standardised scale.</summary>
internal readonly record struct Hinge(int Variable, double Knot)
{
    /// <summary>Time sorts after every covariate, and the constant after time.</summary>
    public const int Time = int.MaxValue - 1;

    public static Hinge One => Linear(int.MaxValue);

    public bool IsOne => Variable == int.MaxValue;

    public bool IsTime => Variable == Time;

    public bool IsCovariate => Variable < Time;

    public bool IsLinear => double.IsNegativeInfinity(Knot);

    public static Hinge Linear(int variable) => new(variable, double.NegativeInfinity);
}

/// <summary>A product of two factors in different variables, in order of variable.</summary>
internal readonly record struct HazardTerm(Hinge First, Hinge Second)
{
    public static HazardTerm Constant => new(Hinge.One, Hinge.One);

    public bool IsSingle => !First.IsOne && Second.IsOne;

    /// <summary>The knot of its factor in time, or infinity.</summary>
    public double TimeKnot =>
        First.IsTime ? First.Knot
        : Second.IsTime ? Second.Knot
        : double.PositiveInfinity;

    public static HazardTerm Of(Hinge a, Hinge b) => a.Variable < b.Variable ? new(a, b) : new(b, a);

    /// <summary>The terms that a model must hold before it may hold this one.</summary>
    public IEnumerable<HazardTerm> Parents()
    {
        if (!Second.IsOne)
        {
            yield return new(First, Hinge.One);
            yield return new(Second, Hinge.One);
        }

        if (First.IsCovariate && !First.IsLinear)
        {
            yield return this with
            {
                First = Hinge.Linear(First.Variable),
            };
        }

        if (Second.IsCovariate && !Second.IsLinear)
        {
            yield return this with
            {
                Second = Hinge.Linear(Second.Variable),
            };
        }
    }
}
