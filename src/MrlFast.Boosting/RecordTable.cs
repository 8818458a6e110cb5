using MrlFast.Learners;
using MrlFast.Numerics;

namespace MrlFast.Boosting;

/// <summary>Person-time as LightGBM's rows. The features are the band, the treatment and then the covariates.</summary>
internal sealed class RecordTable(Subjects subjects, PersonTime time, TrainingData data)
{
    public const int BandFeature = 0,
        TreatmentFeature = 1,
        FirstCovariateFeature = 2;

    private const double HeldOutShare = 0.1;

    private readonly RowHash hash = new(data.Options.Seed, data.Options.Folds);

    public double[] Treatments => [.. time.Records.Select(record => subjects.Treatments[record.Subject])];

    public double[] Events => [.. time.Records.Select(record => record.Event)];

    public double[] Weights => [.. time.Records.Select(record => subjects.Weights[record.Subject])];

    /// <summary>The curves' mean over each record's time at risk.</summary>
    public double[] MeanValues(ICurves curves) => Average(curves, value => value);

    /// <summary>The log of each record's expected number of events.</summary>
    public double[] LogIntegrals(ICurves curves) =>
        [
            .. Average(curves, value => Math.Exp(Math.Min(value, 300)))
                .Zip(time.Records, (mean, record) => Math.Clamp(Math.Log(mean * (record.To - record.From)), -12, 3)),
        ];

    /// <summary>A subject's records are held out together.</summary>
    public (Rows Training, Rows HeldOut, string Settings) Problem(
        string objective,
        double[] labels,
        double[] weights,
        double[] offsets,
        bool withTreatment
    )
    {
        int width = FirstCovariateFeature + subjects.CovariateCount;
        Rows Part(bool heldOut)
        {
            int[] chosen =
            [
                .. Enumerable
                    .Range(0, labels.Length)
                    .Where(r =>
                        hash.Uniform((long)subjects.Clusters[time.Records[r].Subject], draw: 1 << 19) < HeldOutShare
                        == heldOut
                    ),
            ];
            var features = new double[chosen.Length * width];
            foreach (var (row, r) in chosen.Index())
            {
                int subject = time.Records[r].Subject;
                (features[row * width + BandFeature], features[row * width + TreatmentFeature]) = (
                    time.Records[r].Band,
                    withTreatment ? subjects.Treatments[subject] : 0
                );
                for (int c = 0; c < subjects.CovariateCount; c++)
                {
                    features[row * width + FirstCovariateFeature + c] = subjects.Values[
                        SubjectBlock.FirstCovariate + c,
                        subject
                    ];
                }
            }

            return new(
                features,
                width,
                Array.ConvertAll(chosen, r => (float)labels[r]),
                Array.ConvertAll(chosen, r => (float)weights[r]),
                Array.ConvertAll(chosen, r => offsets[r])
            );
        }

        return (Part(false), Part(true), $"objective={objective} seed={hash.Seed & int.MaxValue}");
    }

    /// <summary>By the two-point Gauss rule, on curves that are linear between knots.</summary>
    private double[] Average(ICurves curves, Func<double, double> transform)
    {
        var values = new CurveValues(curves, subjects.Values.ColumnRange(0, subjects.Count), data.LastExit);
        double At(PersonTime.Record record, double share) =>
            transform(values.At(record.Subject, double.Lerp(record.From, record.To, share)));
        return
        [
            .. time.Records.Select(record => (At(record, 0.21132486540518713) + At(record, 0.7886751345948129)) / 2),
        ];
    }
}

/// <summary>Row-major features, with each row's label, weight and starting score.</summary>
internal sealed record Rows(double[] Features, int Width, float[] Labels, float[] Weights, double[] Offsets);
