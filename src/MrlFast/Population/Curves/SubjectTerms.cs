namespace MrlFast.Populations;

/// <summary>
/// What some subjects add to the population's sums, a column for each. Every part is a view of one matrix.
/// </summary>
/// <param name="Values">The rows that the members name, and then two for each step.</param>
internal readonly record struct SubjectTerms(Matrix Values)
{
    private const int FirstRisk = 6;

    /// <summary>1 for those who inform the risks, and 0 for the others.</summary>
    public Span<double> Informs => Values.Row(0);

    /// <summary>Their part in the population, with any sampling weight.</summary>
    public Span<double> Masses => Values.Row(1);

    /// <summary>The weight of their residual, with any sampling weight.</summary>
    public Span<double> Inverses => Values.Row(2);

    /// <summary>Their chance of treatment.</summary>
    public Span<double> Propensities => Values.Row(3);

    /// <summary>Their predicted risk without treatment, at the headline's time.</summary>
    public Span<double> BaselineRisks => Values.Row(4);

    /// <summary>Their predicted risk difference then.</summary>
    public Span<double> Predictions => Values.Row(5);

    public static SubjectTerms Zeros(int steps, int subjects) => new(Matrix.Zeros(FirstRisk + 2 * steps, subjects));

    /// <summary>
    /// Their terms of an arm's risk at a step's end. The risk is the sum of these over that of the masses.
    /// </summary>
    public Span<double> Risks(int arm, int step) => Values.Row(FirstRisk + 2 * step + arm);

    public SubjectTerms Range(int first, int count) => new(Values.ColumnRange(first, count));
}
