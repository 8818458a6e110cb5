using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace MrlFast.Tests.Architecture;

/// <summary>
/// A folder of src/MrlFast may use only the folders before it. The compiler resolves every name in them.
/// </summary>
public class LayerTests
{
    private const string Root = "(root)";

    private static readonly string[] Layers =
    [
        "Contracts",
        "Platform",
        "Numerics",
        "Cohorts",
        "Learners",
        "Nuisance",
        "Basis",
        "Equations",
        "Shrinkage",
        "Estimators",
        "Effects",
        "Population",
        "Findings",
        "Text",
        "Simulation",
        Root,
    ];

    private static readonly string Project = Files.InRepository("src/MrlFast");
    private static readonly Lazy<CSharpCompilation> Core = new(Compile);

    [Fact]
    public void No_layer_uses_a_later_one()
    {
        var core = Core.Value;
        Assert.Equal(Layers.Order(), core.SyntaxTrees.Select(LayerOf).Distinct().Order());
        Assert.Empty(core.SyntaxTrees.AsParallel().SelectMany(tree => BackEdges(core, tree)).ToArray());
    }

    [Theory]
    [InlineData("Cohorts", "MrlFast.Text.Wording.Number(1)")]
    [InlineData("Equations", "typeof(EffectModel)")]
    [InlineData("Nuisance", "NuisanceLearner.Direct")]
    public void A_back_edge_is_found(string layer, string expression)
    {
        string source =
            $"namespace MrlFast; internal static class Added {{ public static object Use => {expression}; }}";
        var added = CSharpSyntaxTree.ParseText(source, path: Path.Combine(Project, layer, "Added.cs"));
        Assert.NotEmpty(BackEdges(Core.Value.AddSyntaxTrees(added), added));
    }

    [Fact]
    public void The_manual_lists_the_layers_in_order()
    {
        var rows = File.ReadLines(Files.InRepository("docs/kernels.md")).Where(line => line.StartsWith('|'));
        Assert.Equal(Layers, rows.Select(row => row.Split('|')[1].Trim(' ', '`', '/')).Where(Layers.Contains));
    }

    private static string LayerOf(SyntaxTree tree) =>
        Path.GetRelativePath(Project, tree.FilePath).Split(Path.DirectorySeparatorChar) is [var folder, _, ..]
            ? folder
            : Root;

    private static int Rank(SyntaxTree tree) => Array.IndexOf(Layers, LayerOf(tree));

    private static IEnumerable<string> BackEdges(CSharpCompilation compilation, SyntaxTree tree)
    {
        var model = compilation.GetSemanticModel(tree);
        foreach (var name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>())
        {
            if (model.GetSymbolInfo(name).Symbol is not { } symbol || symbol is INamespaceSymbol)
            {
                continue;
            }

            // A partial type belongs to its earliest layer, and each of its members to the file that declares it.
            var declarations = symbol.OriginalDefinition.DeclaringSyntaxReferences;
            if (declarations.Length > 0 && declarations.All(place => Rank(place.SyntaxTree) > Rank(tree)))
            {
                yield return $"{Path.GetFileName(tree.FilePath)} uses {name} of {LayerOf(declarations[0].SyntaxTree)}";
            }
        }
    }

    private static CSharpCompilation Compile()
    {
        var trees = Directory
            .EnumerateFiles(Project, "*.cs", SearchOption.AllDirectories)
            .Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path))
            .Where(tree => LayerOf(tree) is not ("bin" or "obj"));
        string usings = Directory
            .EnumerateFiles(Path.Combine(Project, "obj"), "*.GlobalUsings.g.cs", SearchOption.AllDirectories)
            .First();
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(path =>
                Path.GetFileName(path).Split('.')
                    is ["System" or "MathNet" or "netstandard", ..]
                        or ["MrlFast", "Kernels", "dll"]
            )
            .Select(path => MetadataReference.CreateFromFile(path));
        return CSharpCompilation.Create(
            "MrlFast",
            [.. trees, CSharpSyntaxTree.ParseText(File.ReadAllText(usings), path: Path.Combine(Project, "Usings.cs"))],
            references,
            new(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true)
        );
    }
}
