namespace MrlFast.Cohorts;

/// <summary>
/// Which subject and which cluster each row belongs to, from a pass of its own. Without --id a row is a subject,
/// and without --cluster a subject is a cluster. Every rank holds the whole roster.
/// </summary>
/// <param name="Ids">Null without --id.</param>
/// <param name="Clusters">Null without --cluster.</param>
internal sealed record Roster(KeyRegister? Ids, KeyRegister? Clusters)
{
    public static Roster Read(CohortShare share, ColumnRoles roles, FitOptions options, Workers workers)
    {
        IEnumerable<Subjects> Batches()
        {
            var uncoded = new CovariateCoder?[roles.Covariates.Length];
            var reader = new CohortReader(share.Table, roles, options, uncoded, workers.Cancellation);
            foreach (var batch in Prefetch.Ahead(reader.Read(Prefetch.Buffers), workers))
            {
                yield return batch;
                options.Progress?.Report(new("Listing the subjects and clusters", batch.Progress));
            }
        }

        var roster = Of(Batches(), options);
        roster.RequireNested(options);
        return roster;
    }

    /// <summary>Lists all ranks' keys. Without --id and --cluster the batches are not read.</summary>
    public static Roster Of(IEnumerable<Subjects> batches, FitOptions options)
    {
        if (options.Id is null && options.Cluster is null)
        {
            return new(Ids: null, Clusters: null);
        }

        var ids = options.Id is null ? null : new KeyRegister.Builder();
        var clusters = options.Cluster is null ? null : new KeyRegister.Builder();
        foreach (var batch in batches)
        {
            for (int i = 0; i < batch.Count; i++)
            {
                ids?.Add(RosterEntry.Of(batch.Owners[i], batch, i, options.Dose));
                clusters?.Add(RosterEntry.Of(batch.Clusters[i], batch, i, options.Dose));
            }
        }

        return new(ids?.Finish(options.Team), clusters?.Finish(options.Team));
    }

    /// <summary>Turns a batch's keys into numbers, and marks the rows after which a subject goes on.</summary>
    public void Apply(Subjects batch)
    {
        Ids?.Number(batch.Owners);
        Clusters?.Number(batch.Clusters);
        if (Ids is null)
        {
            return;
        }

        if (Clusters is null)
        {
            batch.Owners.CopyTo(batch.Clusters);
        }

        Span<double> endings = batch.Endings;
        ReadOnlySpan<double> owners = batch.Owners;
        ReadOnlySpan<double> exits = batch.Exits;
        for (int i = 0; i < endings.Length; i++)
        {
            var subject = Ids.Entries[(int)owners[i]];
            if (endings[i] == Ending.Plain && batch.Events[i] == 0 && exits[i] < subject.LastExit && !subject.Overlaps)
            {
                endings[i] = Ending.Continues;
            }
        }
    }

    /// <summary>
    /// Each row's part in describing its subject at entry: 1 for a first row and 0 for a later one.
    /// First rows that repeat share the 1.
    /// </summary>
    public double[] BaselineShares(Subjects batch)
    {
        var shares = new double[batch.Count];
        for (int i = 0; i < shares.Length; i++)
        {
            shares[i] =
                Ids?.Entries[(int)batch.Owners[i]] is not { } subject ? 1
                : batch.Entries[i] == subject.FirstEntry ? 1.0 / subject.FirstRows
                : 0;
        }

        return shares;
    }

    /// <summary>Refuses clusters that are too few for a variance between them.</summary>
    public void RequireEnoughClusters(FitOptions options)
    {
        if (Clusters is null)
        {
            return;
        }

        string column = $"Column {CellText.Quote(options.Cluster!)}";
        int least = Math.Max(Limits.MinClusters, options.Folds);
        Limits.Require(
            Clusters.Entries.Length >= least,
            $"{column} has {CellText.Count(Clusters.Entries.Length, "cluster")}, and --cluster needs at least {least}. "
                + "If each cluster has both arms, name the column in --covariates and --factors instead."
        );
        for (int arm = 0; arm < 2 && !options.Dose; arm++)
        {
            Limits.Require(
                Clusters.Entries.Count(cluster => (cluster.Arms >> arm & 1) != 0) > 1,
                $"{column} has all the {(arm == 0 ? "controls" : "treated")} in one cluster, so the treatment's effect "
                    + "cannot be told from that cluster's. Add other clusters."
            );
        }
    }

    private void RequireNested(FitOptions options)
    {
        foreach (var subject in Clusters is null ? [] : Ids?.Entries ?? [])
        {
            if (double.IsNaN(subject.Cluster))
            {
                throw new InputException(
                    $"A subject in column {CellText.Quote(options.Id!)}{RowKey.InBrackets(subject.Key)} has rows in "
                        + $"several clusters of column {CellText.Quote(options.Cluster!)}. "
                        + "Give each subject one cluster, such as the first."
                );
            }
        }
    }
}
