using MrlFast.Numerics;

namespace MrlFast.Regression;

/// <summary>Follow-up cut into bands of time: a record for each subject and band in which they were at risk.</summary>
internal sealed class PersonTime
{
    /// <param name="subjects">The sample.</param>
    /// <param name="mostBands">
    /// Half the bounds are quantiles of the entries and exits, and half are evenly spaced.
    /// </param>
    public PersonTime(Subjects subjects, int mostBands)
    {
        double[] changes = Quantiles.Sorted([
            .. subjects.Exits,
            .. subjects.Entries.ToArray().Where(entry => entry > 0),
        ]);
        double first = subjects.Entries.ToArray().Min(),
            last = Math.Max(Quantiles.Of(changes, 0.99), Math.BitIncrement(first));
        Bounds = Quantiles.Distinct([
            .. Enumerable
                .Range(0, mostBands + 1)
                .Select(k => (double)k / mostBands)
                .Select(share =>
                    share == 0 ? first
                    : share == 1 ? last
                    : (Math.Clamp(Quantiles.Of(changes, share), first, last) + double.Lerp(first, last, share)) / 2
                ),
        ]);
        for (int i = 0; i < subjects.Count; i++)
        {
            double entry = subjects.Entries[i],
                exit = subjects.Exits[i];
            for (
                int band = BandOf(entry), final = Math.Max(band, BandOf(Math.BitDecrement(exit)));
                band <= final;
                band++
            )
            {
                double from = Math.Max(entry, Bounds[band]),
                    to = band == final ? exit : Bounds[band + 1];
                Records.Add(new(i, band, from, to, band == final ? subjects.Events[i] : 0));
            }
        }
    }

    /// <summary>The last band also takes the few who stay beyond it.</summary>
    public double[] Bounds { get; }

    public int Bands => Bounds.Length - 1;

    public List<Record> Records { get; } = [];

    public int BandOf(double time) => Axis.CellOf(Bounds.AsSpan(1..^1), time);

    /// <summary>The share of its band for which a record was at risk.</summary>
    public double Share(Record record) =>
        Math.Min(1, (record.To - record.From) / (Bounds[record.Band + 1] - Bounds[record.Band]));

    /// <summary>
    /// The scale at which records' weights sum to the effective number of subjects: a subject's records all repeat one
    /// treatment.
    /// </summary>
    public double[] TreatmentWeights(Subjects subjects)
    {
        double[] weights = [.. Records.Select(record => subjects.Weights[record.Subject] * Share(record))],
            totals = new double[subjects.Count];
        foreach (var (r, record) in Records.Index())
        {
            totals[record.Subject] += weights[r];
        }

        double scale = totals.Sum() / Math.Max(VectorKernels.Best.Dot(totals, totals), double.Epsilon);
        return Array.ConvertAll(weights, weight => Math.Max(weight * scale, 1e-12));
    }

    public readonly record struct Record(int Subject, int Band, double From, double To, double Event);
}
