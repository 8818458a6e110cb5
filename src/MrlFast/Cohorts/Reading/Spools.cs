namespace MrlFast.Cohorts;

/// <summary>The copies of rows that one fit has made. Dispose frees them, however the fit ends.</summary>
internal sealed class Spools : IDisposable
{
    private readonly List<RowSpool> opened = [];

    public RowSpool Open(int covariates)
    {
        opened.Add(new(covariates));
        return opened[^1];
    }

    public void Dispose() => opened.ForEach(spool => spool.Dispose());
}
