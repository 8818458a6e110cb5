using Xunit.v3;

namespace MrlFast.Tests.Support;

/// <summary>
/// Marks a simulation, or a test that takes more than about two seconds of one core. A plain <c>dotnet test</c> leaves
/// it out, and <c>dotnet test -p:Suite=long</c> runs it. It gives the trait that the project file filters on.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
internal sealed class LongSuiteAttribute : Attribute, ITraitAttribute
{
    public IReadOnlyCollection<KeyValuePair<string, string>> GetTraits() => [new("Suite", "Long")];
}
