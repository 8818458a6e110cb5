using MrlFast.Numerics;

namespace MrlFast.Basis;

/// <summary>One function of one margin.</summary>
internal readonly record struct Factor(int Margin, int Function)
{
    /// <summary>The constant 1.</summary>
    public static Factor One => new(-1, 0);

    public bool IsOne => Margin < 0;
}

/// <summary>A basis function f(z) · s(t): up to three covariate factors, in order of margin, and one in time.</summary>
internal readonly record struct BasisColumn(Factor First, Factor Second, Factor Third, Factor Time)
{
    public static BasisColumn Intercept => new(Factor.One, Factor.One, Factor.One, Factor.One);

    public Factor[] Covariates =>
        First.IsOne ? []
        : Second.IsOne ? [First]
        : Third.IsOne ? [First, Second]
        : [First, Second, Third];

    public Factor[] Factors => Time.IsOne ? Covariates : [.. Covariates, Time];

    /// <summary>The product of factors of different margins, given in any order.</summary>
    public static BasisColumn Of(IReadOnlyList<Margin> margins, params ReadOnlySpan<Factor> factors)
    {
        var column = Intercept;
        foreach (var factor in factors)
        {
            bool isTime = margins[factor.Margin].Variable == Margin.Time;
            column = isTime ? column with { Time = factor } : column.WithCovariate(factor);
        }

        return column;
    }

    private BasisColumn WithCovariate(Factor factor)
    {
        if (First.IsOne || factor.Margin < First.Margin)
        {
            return new(factor, First, Second, Time);
        }

        if (Second.IsOne || factor.Margin < Second.Margin)
        {
            return new(First, factor, Second, Time);
        }

        return new(First, Second, factor, Time);
    }
}
