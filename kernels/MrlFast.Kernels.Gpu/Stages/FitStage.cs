using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// Evaluates a linearisation's fitted functions up to their factors in time. Each of those factors is a row, which
/// holds its coefficient for every subject. A row may have hundreds of terms, so they are summed in runs.
/// </summary>
internal sealed class FitStage
{
    private const int RunTerms = 24;

    /// <summary>A cubic's coefficients.</summary>
    private const int Powers = 4;

    private readonly Workspace workspace;
    private readonly Arguments arguments;
    private readonly DeviceFit[] fits;

    public FitStage(Workspace workspace, KernelPlan plan, SubjectVectors vectors)
    {
        this.workspace = workspace;
        var functions = plan.Linearisation?.Functions ?? [];
        List<Term> terms = [];
        List<int> runStarts = [];
        List<int> rowStarts = [];
        var rowEnds = new int[DeviceFit.MostFunctions];
        foreach (var (f, function) in functions.Index())
        {
            var byTime = function.Terms.ToLookup(term => term.TimeFunction);
            for (int time = 0; time < function.TimeFunctions; time++)
            {
                rowStarts.Add(runStarts.Count);
                foreach (var run in byTime[time].Chunk(RunTerms))
                {
                    runStarts.Add(terms.Count);
                    terms.AddRange(run.Select(term => new Term(term.Coefficient, vectors.FeatureOf(term.Feature))));
                }
            }

            rowEnds.AsSpan(f).Fill(rowStarts.Count);
        }

        int pitch = DeviceBlock.PitchFor(vectors.Capacity);
        var rows = workspace.Allocate<double>((long)rowStarts.Count * pitch);
        arguments = new(
            workspace.Upload(terms),
            workspace.Upload([.. runStarts, terms.Count]),
            workspace.Upload([.. rowStarts, runStarts.Count]),
            vectors.Values,
            workspace.Allocate<double>((long)runStarts.Count * vectors.Capacity),
            rows,
            runStarts.Count,
            rowStarts.Count,
            vectors.Pitch,
            pitch,
            Count: 0
        );
        fits = new DeviceFit[plan.Grids.Length];
        for (int fold = 0; fold < fits.Length; fold++)
        {
            var cubics = workspace.Upload(Cubics(functions, fold, plan.Grids[fold].Spans));
            fits[fold] = new(rows, cubics, pitch, rowEnds[0], rowEnds[1], rowEnds[2]);
        }
    }

    /// <summary>A thread for each subject and run. A warp reads within one or two subjects' rows.</summary>
    [Kernel(InDefaultFit = true)]
    public static void SumTerms(Arguments a)
    {
        int i = Grid.GlobalIndex.X / a.Runs;
        int run = Grid.GlobalIndex.X % a.Runs;
        if (i >= a.Count)
        {
            return;
        }

        int row = i * a.VectorPitch;
        int end = a.RunStarts[run + 1];
        double sum = 0;
        for (int t = a.RunStarts[run]; t < end; t++)
        {
            var term = a.Terms[t];
            sum += term.Coefficient * term.Feature.In(a.Vectors, row);
        }

        a.RunSums[Grid.GlobalIndex.X] = sum;
    }

    /// <summary>A thread for each row and subject.</summary>
    [Kernel(InDefaultFit = true)]
    public static void AddRuns(Arguments a)
    {
        int row = Grid.GlobalIndex.X / a.Count;
        int i = Grid.GlobalIndex.X % a.Count;
        if (row < a.RowCount)
        {
            int first = a.RowStarts[row];
            a.Rows[row * a.Pitch + i] = DeviceMath.Sum(a.RunSums, i * a.Runs + first, 1, a.RowStarts[row + 1] - first);
        }
    }

    /// <summary>The block's axes must have been evaluated.</summary>
    public DeviceFit Run(int count, int fold)
    {
        var block = arguments with { Count = count };
        workspace.LaunchEach(SumTerms, count * block.Runs, block);
        workspace.LaunchEach(AddRuns, count * block.RowCount, block);
        return fits[fold];
    }

    /// <summary>[span][row][power].</summary>
    private static List<double> Cubics(FittedFunction[] functions, int fold, int spans)
    {
        List<double> cubics = [];
        for (int span = 0; span < spans; span++)
        {
            foreach (var (_, timeFunctions, byFold) in functions)
            {
                for (int entry = 0; entry < timeFunctions * Powers; entry++)
                {
                    var (time, power) = Math.DivRem(entry, Powers);
                    cubics.Add(byFold[fold][(span * Powers + power) * timeFunctions + time]);
                }
            }
        }

        return cubics;
    }

    public readonly record struct Term(double Coefficient, Feature Feature);

    /// <summary>
    /// RunStarts has each run's first term, and RowStarts each row's first run. Both then have the end.
    /// </summary>
    public readonly record struct Arguments(
        ArrayView<Term> Terms,
        ArrayView<int> RunStarts,
        ArrayView<int> RowStarts,
        ArrayView<double> Vectors,
        ArrayView<double> RunSums,
        ArrayView<double> Rows,
        int Runs,
        int RowCount,
        int VectorPitch,
        int Pitch,
        int Count
    );
}

/// <summary>
/// A block's fitted functions on the device, with the row at which each ends. An absent one has no rows.
/// </summary>
internal readonly record struct DeviceFit(
    ArrayView<double> Rows,
    ArrayView<double> Cubics,
    int Pitch,
    int FirstEnd,
    int SecondEnd,
    int ThirdEnd
)
{
    public const int MostFunctions = 3;

    /// <summary>A subject's function within a span, as a cubic in the position there.</summary>
    public Quad<double> Cubic(int firstRow, int endRow, int span, int subject)
    {
        Quad<double> cubic = default;
        for (int row = firstRow; row < endRow; row++)
        {
            cubic = cubic.Plus(Rows[row * Pitch + subject], new(Cubics, 4 * (span * ThirdEnd + row)));
        }

        return cubic;
    }
}
