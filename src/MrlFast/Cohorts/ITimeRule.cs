namespace MrlFast.Cohorts;

/// <summary>Rewrites recorded entries and exits.</summary>
internal interface ITimeRule
{
    /// <summary>
    /// Works in place. A row's result depends on nothing else in the batch, so it is the same in every pass and on
    /// every rank.
    /// </summary>
    void Rewrite(Subjects batch);
}
