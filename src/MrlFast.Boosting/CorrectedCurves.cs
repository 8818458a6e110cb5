using MrlFast.Learners;

namespace MrlFast.Boosting;

/// <summary>Smooth curves plus the trees' steps, which change only between bands of time.</summary>
internal sealed class CorrectedCurves(ICurves smooth, Tree[] trees, double[] bandEdges) : ICurves
{
    public double[] Knots { get; } = [.. smooth.Knots.Union(bandEdges).Order()];

    public void Evaluate(Matrix subjects, double[] times, Matrix control, Matrix? treated)
    {
        smooth.Evaluate(subjects, times, control, treated);
        AddSteps(subjects, treatment: 0, times, control);
        if (treated is { } ends)
        {
            AddSteps(subjects, treatment: 1, times, ends);
        }
    }

    private void AddSteps(Matrix subjects, double treatment, double[] times, Matrix ends)
    {
        int[] bands = [.. times.SkipLast(1).Select(time => Axis.CellOf(bandEdges, time))];
        double[] features = new double[RecordTable.FirstCovariateFeature + subjects.Rows - SubjectBlock.FirstCovariate],
            steps = new double[bandEdges.Length + 1];
        features[RecordTable.TreatmentFeature] = treatment;
        for (int i = 0; i < subjects.Columns; i++)
        {
            for (int c = RecordTable.FirstCovariateFeature; c < features.Length; c++)
            {
                features[c] = subjects[SubjectBlock.FirstCovariate + c - RecordTable.FirstCovariateFeature, i];
            }

            Array.Clear(steps);
            foreach (var tree in trees)
            {
                tree.AddTo(steps, features);
            }

            for (int row = 0; row < ends.Rows; row++)
            {
                ends[row, i] += steps[bands[row / 2]];
            }
        }
    }
}
