namespace MrlFast.IO.Reading.Folders;

/// <summary>
/// A Delta Lake table looks like a folder of Parquet, but keeps the files of its earlier versions. Only its log says
/// which rows still count.
/// </summary>
internal static class DeltaLog
{
    /// <summary>Passes any other folder, and a table whose whole log shows that rows were only ever added.</summary>
    public static void RequireNoRemovals(string folder)
    {
        string log = Path.Combine(folder, "_delta_log");
        if (!Directory.Exists(log))
        {
            return;
        }

        bool isAbridged = Directory.EnumerateFiles(log, "*.checkpoint*").Any();
        var actions = Directory.EnumerateFiles(log, "*.json").SelectMany(File.ReadLines);
        Limits.Require(
            !isAbridged && !actions.Any(action => action.Contains("\"remove\":", StringComparison.Ordinal)),
            $"'{folder}' is a Delta Lake table, and its files may hold rows that were since changed or removed. "
                + "Export the table as plain Parquet."
        );
    }
}
