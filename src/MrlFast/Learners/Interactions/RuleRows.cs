using System.Collections.Concurrent;
using MrlFast.Learners.Additive;

namespace MrlFast.Learners.Interactions;

/// <summary>The rows to which rules are fitted, with the columns that every step needs again.</summary>
internal sealed class RuleRows
{
    /// <summary>A step costs the square of the main effects' columns.</summary>
    private const int MostColumns = 64;

    private readonly ConcurrentDictionary<ScoreItem, double[]> items = [];

    /// <param name="subjects">The rows.</param>
    /// <param name="targets">The regressions as they stand there.</param>
    /// <param name="terms">Those that may move beside a rule, as far as there is room.</param>
    public RuleRows(Subjects subjects, Target[] targets, IEnumerable<Term> terms)
    {
        (Subjects, Targets) = (subjects, targets);
        List<Column> columns = [new(null, 0, Penalty.Weak)];
        foreach (var term in terms.Where(term => columns.Count + term.Size <= MostColumns))
        {
            columns.AddRange(Column.Of(term, Penalty.Weak));
        }

        var design = new Design(columns);
        MainEffects = Matrix.Zeros(design.Size, subjects.Count);
        Workers.Single.ForRanges(subjects.Count, BlockSizes.SubjectRun, (first, count) =>
            design.WriteFeatures(subjects.Values.ColumnRange(first, count), MainEffects.ColumnRange(first, count))
        );
    }

    public Subjects Subjects { get; }

    public Target[] Targets { get; }

    /// <summary>A row for the constant, and one for each of the terms' functions.</summary>
    public Matrix MainEffects { get; }

    /// <summary>Both regressions' log-likelihood if the main effects alone move, by one Newton step.</summary>
    public double LogLikelihoodWithoutRule()
    {
        double Of(Target target)
        {
            var (gradients, curvatures) = target.Residuals();
            var sums = RowSlices.Sum(Subjects.Count, MainEffects.Rows, Workers.Single, (first, count, into) =>
            {
                RowSlices.AddWeighted(
                    into,
                    MainEffects.ColumnRange(first, count),
                    gradients.AsSpan(first, count),
                    curvatures.AsSpan(first, count)
                );
                return 0;
            });
            var penalised = sums.Derivatives.Penalised([.. Enumerable.Repeat(1.0, MainEffects.Rows)]);
            return target.LogLikelihood() + VectorKernels.Best.Dot(penalised.Score, penalised.Step()) / 2;
        }

        return Targets.Sum(Of);
    }

    public double[] ValuesOf(ScoreItem item) => items.GetOrAdd(item, _ =>
        {
            var values = new double[Subjects.Count];
            item.Write(Subjects.Values.ColumnRange(0, Subjects.Count), values);
            return values;
        });

    public double[] ValuesOf(Rule rule)
    {
        var values = new double[Subjects.Count];
        Array.Fill(values, rule.Intercept);
        foreach (var (item, weight) in rule.Items.Zip(rule.Weights))
        {
            VectorKernels.Best.AddScaled(values, weight, ValuesOf(item));
        }

        Rule.Expit(values);
        return values;
    }
}
