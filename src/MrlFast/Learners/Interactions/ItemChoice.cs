namespace MrlFast.Learners.Interactions;

/// <summary>Chooses a rule's items stepwise, from the likelihood of its intercept and of each item's weight.</summary>
internal static class ItemChoice
{
    /// <summary>The log-likelihood that an item must earn. A cut-off was chosen among many, and pays double.</summary>
    public const double Price = 3;

    /// <summary>An item must earn this much more to enter than to stay, so that it does not come and go.</summary>
    private const double LeastNetGain = 1;

    private const int MostAddedAtOnce = 4;

    /// <summary>Keeps the test finite for an item that the others already hold.</summary>
    private const double LeastInformation = 1e-5;

    public static double PriceOf(ScoreItem item) => item.Shape == Shape.CutOff ? 2 * Price : Price;

    /// <summary>
    /// The places of the intercept, the first few items, which the rule holds, and the best of the others.
    /// </summary>
    public static int[] Widened(Quadratic profile, ScoreItem[] all, int held)
    {
        List<int> chosen = [.. Quadratic.Range(0, held + 1)];
        for (int added = 0; added < MostAddedAtOnce && chosen.Count <= all.Length; added++)
        {
            var (score, information) = profile.Profile([.. chosen]);
            double NetGain(int j) =>
                score[j] * score[j] / (2 * Math.Max(information[j, j], LeastInformation)) - PriceOf(all[j - 1]);
            int best = Quadratic.Range(1, all.Length).Except(chosen).MaxBy(NetGain);
            if (NetGain(best) < LeastNetGain)
            {
                break;
            }

            chosen.Add(best);
        }

        return [.. chosen];
    }

    /// <summary>
    /// Newton's step, after which the weakest item is set to 0, one at a time, while it does not earn its price. With
    /// the covariance V, that moves the weights by −V.j θj / Vjj.
    /// </summary>
    public static double[] PrunedStep(Quadratic profile, ScoreItem[] items, double[] present)
    {
        var kernels = VectorKernels.Best;
        double[] weights = profile.Step();
        kernels.AddScaled(weights, 1, present);
        var covariance = profile.Covariance();
        List<int> left = [.. Quadratic.Range(1, items.Length)];
        double NetGain(int j) => weights[j] * weights[j] / (2 * covariance[j, j]) - PriceOf(items[j - 1]);
        while (left.Count > 1 && left.MinBy(NetGain) is var weakest && NetGain(weakest) < 0)
        {
            double[] column = covariance.Row(weakest).ToArray();
            kernels.AddScaled(weights, -weights[weakest] / column[weakest], column);
            left.Remove(weakest);
            left.ForEach(j => kernels.AddScaled(covariance.Row(j), -column[j] / column[weakest], column));
        }

        return [.. present.Select((weight, j) => (j == 0 || left.Contains(j) ? weights[j] : 0) - weight)];
    }
}
