using System.Runtime.InteropServices;
using System.Text;
using MrlFast.Platform;

namespace MrlFast.Boosting;

/// <summary>
/// Training through LightGBM's C interface. Each call has one thread, and folds run side by side, so results do not
/// depend on the threads.
/// </summary>
internal static unsafe partial class LightGbm
{
    private const string Library = "lib_lightgbm";
    private const int Float32 = 0,
        Float64 = 1,
        MostTrees = 300,
        Patience = 15;

    private const string Settings =
        "num_threads=1 deterministic=true force_col_wise=true verbosity=-1 max_bin=63 use_missing=false "
        + "feature_pre_filter=false "
        + "learning_rate=0.15 num_leaves=24 min_data_in_leaf=60 lambda_l2=10 boost_from_average=false "
        + "poisson_max_delta_step=0.1";

    public static void RequireLibrary()
    {
        try
        {
            LGBM_GetLastError();
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            string advice = OptionalLibraries.LightGbmAdvice(
                OptionalLibraries.ThisSystem,
                RuntimeInformation.ProcessArchitecture
            );
            throw new InputException($"--nuisance boosting cannot load LightGBM. {advice}", error);
        }
    }

    /// <summary>The trees up to the one at which the held-out loss was least. There may be none.</summary>
    public static Tree[] Train((Rows Training, Rows HeldOut, string Settings) problem, CancellationToken cancellation)
    {
        if (
            problem.HeldOut.Labels.Length == 0
            || !problem.Training.Labels.Any(label => label > 0)
            || !problem.HeldOut.Labels.Any(label => label > 0)
        )
        {
            return [];
        }

        string settings = $"{Settings} {problem.Settings}";
        nint training = 0,
            heldOut = 0,
            booster = 0;
        try
        {
            Load(problem.Training, settings, 0, out training);
            Load(problem.HeldOut, settings, training, out heldOut);
            Check(LGBM_BoosterCreate(training, settings, out booster));
            Check(LGBM_BoosterAddValidData(booster, heldOut));
            var (best, least) = (0, HeldOutLoss(booster));
            for (int trees = 1, finished = 0; trees <= Math.Min(MostTrees, best + Patience) && finished == 0; trees++)
            {
                cancellation.ThrowIfCancellationRequested();
                Check(LGBM_BoosterUpdateOneIter(booster, out finished));
                (best, least) =
                    finished == 0 && HeldOutLoss(booster) is var loss && loss < least ? (trees, loss) : (best, least);
            }

            return best == 0 ? [] : Tree.Parse(Text(booster, best));
        }
        finally
        {
            _ = booster == 0 ? 0 : LGBM_BoosterFree(booster);
            _ = heldOut == 0 ? 0 : LGBM_DatasetFree(heldOut);
            _ = training == 0 ? 0 : LGBM_DatasetFree(training);
        }
    }

    private static void Load(Rows rows, string settings, nint reference, out nint dataset)
    {
        fixed (
            double* features = rows.Features,
                offsets = rows.Offsets
        )
        fixed (
            float* labels = rows.Labels,
                weights = rows.Weights
        )
        {
            Check(
                LGBM_DatasetCreateFromMat(
                    features,
                    Float64,
                    rows.Labels.Length,
                    rows.Width,
                    1,
                    settings,
                    reference,
                    out dataset
                )
            );
            Check(LGBM_DatasetSetField(dataset, "label", labels, rows.Labels.Length, Float32));
            Check(LGBM_DatasetSetField(dataset, "weight", weights, rows.Labels.Length, Float32));
            Check(LGBM_DatasetSetField(dataset, "init_score", offsets, rows.Labels.Length, Float64));
        }
    }

    private static double HeldOutLoss(nint booster)
    {
        double loss;
        Check(LGBM_BoosterGetEval(booster, 1, out _, &loss));
        return loss;
    }

    private static string Text(nint booster, int trees)
    {
        Check(LGBM_BoosterSaveModelToString(booster, 0, trees, 0, 0, out long length, null));
        var text = new byte[length];
        fixed (byte* buffer = text)
        {
            Check(LGBM_BoosterSaveModelToString(booster, 0, trees, 0, length, out _, buffer));
        }

        return Encoding.UTF8.GetString(text);
    }

    private static void Check(int status)
    {
        if (status != 0)
        {
            throw new ArithmeticException(
                $"LightGBM failed: {Marshal.PtrToStringUTF8(LGBM_GetLastError())}. Use --nuisance direct."
            );
        }
    }

    [LibraryImport(Library)]
    private static partial nint LGBM_GetLastError();

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int LGBM_DatasetCreateFromMat(
        void* data,
        int type,
        int rows,
        int columns,
        int rowMajor,
        string settings,
        nint reference,
        out nint dataset
    );

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int LGBM_DatasetSetField(nint dataset, string name, void* data, int count, int type);

    [LibraryImport(Library)]
    private static partial int LGBM_DatasetFree(nint dataset);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int LGBM_BoosterCreate(nint dataset, string settings, out nint booster);

    [LibraryImport(Library)]
    private static partial int LGBM_BoosterAddValidData(nint booster, nint dataset);

    [LibraryImport(Library)]
    private static partial int LGBM_BoosterUpdateOneIter(nint booster, out int finished);

    [LibraryImport(Library)]
    private static partial int LGBM_BoosterGetEval(nint booster, int dataset, out int count, double* results);

    [LibraryImport(Library)]
    private static partial int LGBM_BoosterSaveModelToString(
        nint booster,
        int firstTree,
        int trees,
        int importanceType,
        long capacity,
        out long length,
        byte* text
    );

    [LibraryImport(Library)]
    private static partial int LGBM_BoosterFree(nint booster);
}
