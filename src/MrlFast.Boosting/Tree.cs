using System.Globalization;
using System.Runtime.CompilerServices;

namespace MrlFast.Boosting;

/// <summary>
/// One of LightGBM's trees, in managed memory. It gives all bands of time in one descent, and needs no native handle.
/// </summary>
internal sealed class Tree(int[] features, double[] thresholds, int[] lefts, int[] rights, double[] leaves)
{
    /// <summary>
    /// Reads the trees from LightGBM's text format, where a child below 0 is the complement of a leaf's number.
    /// </summary>
    public static Tree[] Parse(string model) =>
        [
            .. model
                .Split("end of trees")[0]
                .Split("\nTree=")
                .Skip(1)
                .Select(text =>
                {
                    var fields = text.Split('\n')
                        .Select(line => line.Split('=', 2))
                        .Where(parts => parts.Length == 2)
                        .ToDictionary(parts => parts[0], parts => parts[1]);
                    T[] Read<T>(string name)
                        where T : IParsable<T> =>
                        Array.ConvertAll(fields[name].Split(' ', StringSplitOptions.RemoveEmptyEntries), word =>
                            T.Parse(word, CultureInfo.InvariantCulture)
                        );
                    return new Tree(
                        Read<int>("split_feature"),
                        Read<double>("threshold"),
                        Read<int>("left_child"),
                        Read<int>("right_child"),
                        Read<double>("leaf_value")
                    );
                }),
        ];

    /// <summary>Adds the leaf for each band. The band's own entry in <paramref name="values"/> is not read.</summary>
    public void AddTo(Span<double> bands, ReadOnlySpan<double> values) =>
        Descend(features.Length > 0 ? 0 : ~0, bands, 0, bands.Length, values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend(int node, Span<double> bands, int first, int end, ReadOnlySpan<double> values)
    {
        while (node >= 0 && first < end)
        {
            if (features[node] == RecordTable.BandFeature)
            {
                int split = Math.Clamp((int)Math.Floor(thresholds[node]) + 1, first, end);
                Descend(lefts[node], bands, first, split, values);
                (node, first) = (rights[node], split);
            }
            else
            {
                node = values[features[node]] <= thresholds[node] ? lefts[node] : rights[node];
            }
        }

        for (; first < end; first++)
        {
            bands[first] += leaves[~node];
        }
    }
}
