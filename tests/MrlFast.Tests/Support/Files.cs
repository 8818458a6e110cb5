using MrlFast.IO;

namespace MrlFast.Tests.Support;

/// <summary>A test's own folder, and the repository's files.</summary>
internal sealed class Files : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("mrlfast-test-").FullName;

    public static string Rotterdam => InRepository("samples/rotterdam.csv");

    public static FitOptions RotterdamOptions =>
        new()
        {
            Time = "dtime",
            Event = "death",
            Treatment = "hormon",
        };

    public string this[string name] => Path.Combine(Folder, name);

    public static string InRepository(string path)
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder!.FullName, "MrlFast.sln")))
        {
            folder = folder.Parent;
        }

        return Path.Combine(folder.FullName, path);
    }

    public static string Fixture(string path) => InRepository($"tests/MrlFast.Tests/Fixtures/{path}");

    public static double[] Column(string path, string name) => TableFile.Open(path).Column(name);

    public string Write(string name, IEnumerable<string> lines)
    {
        File.WriteAllLines(this[name], lines);
        return this[name];
    }

    public string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public string Write(string name, Table table)
    {
        TableFile.Write(table, this[name]);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
