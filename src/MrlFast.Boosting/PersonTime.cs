using MrlFast.Numerics;

namespace MrlFast.Boosting;

/// <summary>Follow-up cut into bands of time: a record for each subject and band in which they were at risk.</summary>
internal sealed class PersonTime
{
    /// <summary>
    /// The last bound is this quantile of the entries and exits, so that a few late ones stretch no band.
    /// </summary>
    private const double LastQuantile = 0.99;

    /// <summary>Keeps the weight of a record with no time at risk above 0, since fits divide by it.</summary>
    private const double LeastWeight = 1e-12;

    /// <param name="subjects">The sample.</param>
    /// <param name="mostBands">There are fewer if bounds coincide.</param>
    public PersonTime(Subjects subjects, int mostBands)
    {
        Bounds = PlaceBounds(subjects, mostBands);
        for (int i = 0; i < subjects.Count; i++)
        {
            AddRecords(i, subjects.Entries[i], subjects.Exits[i], subjects.Events[i]);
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
    /// Per record, its subject's weight times its <see cref="Share"/>. These are scaled to sum to the effective number
    /// of subjects, not of records, because a subject's records all repeat one treatment.
    /// </summary>
    public double[] TreatmentWeights(Subjects subjects)
    {
        var weights = new double[Records.Count];
        var byRow = new double[subjects.Count];
        for (int r = 0; r < weights.Length; r++)
        {
            var record = Records[r];
            weights[r] = subjects.Weights[record.Subject] * Share(record);
            byRow[record.Subject] += weights[r];
        }

        double scale = subjects.EffectiveScale(byRow);
        return Array.ConvertAll(weights, weight => Math.Max(weight * scale, LeastWeight));
    }

    /// <summary>
    /// Each inner bound lies halfway between a quantile of the entries and exits, and an evenly spaced time.
    /// </summary>
    private static double[] PlaceBounds(Subjects subjects, int bands)
    {
        double[] entries = subjects.Entries.ToArray();
        double[] changes = Quantiles.Sorted([.. subjects.Exits, .. entries.Where(entry => entry > 0)]);
        double first = entries.Min();
        double last = Math.Max(Quantiles.Of(changes, LastQuantile), Math.BitIncrement(first));

        var bounds = new double[bands + 1];
        bounds[0] = first;
        bounds[bands] = last;
        for (int k = 1; k < bands; k++)
        {
            double share = (double)k / bands;
            double quantile = Math.Clamp(Quantiles.Of(changes, share), first, last);
            double even = double.Lerp(first, last, share);
            bounds[k] = (quantile + even) / 2;
        }

        return Quantiles.Distinct(bounds);
    }

    private void AddRecords(int subject, double entry, double exit, double status)
    {
        // An exit on a bound belongs to the band that ends there.
        int firstBand = BandOf(entry);
        int lastBand = Math.Max(firstBand, BandOf(Math.BitDecrement(exit)));
        for (int band = firstBand; band < lastBand; band++)
        {
            Records.Add(new(subject, band, Math.Max(entry, Bounds[band]), Bounds[band + 1], Event: 0));
        }

        Records.Add(new(subject, lastBand, Math.Max(entry, Bounds[lastBand]), exit, status));
    }

    /// <summary>
    /// One subject's time at risk in one band. <paramref name="Event"/> is 1 if it ends in their event.
    /// </summary>
    public readonly record struct Record(int Subject, int Band, double From, double To, double Event);
}
