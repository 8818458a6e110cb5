using System.Runtime.InteropServices;
using System.Text;
using MrlFast.Effects;
using MrlFast.FrontEnd;
using MrlFast.IO;
using MrlFast.Reports;
using MrlFast.Text;

namespace MrlFast.Native;

/// <summary>The functions of mrlfast.h, which documents their arguments.</summary>
internal static unsafe class Functions
{
    private static readonly Dictionary<string, Action<CallArguments>> ByName = new()
    {
        ["mrlfast_free"] = a => Handles.Free(a[0]),
        ["mrlfast_set_language"] = a => Boundary.Language = HostLanguage.Named(a.Text(0)),
        ["mrlfast_table_create"] = a => a.Return(0, () => new MemoryTable()),
        ["mrlfast_table_open"] = a => a.Return(1, () => TableFile.Open(a.Text(0))),
        ["mrlfast_table_add_numbers"] = a => HostColumns.AddNumbers(a.Get<MemoryTable>(0), a),
        ["mrlfast_table_add_integers"] = a => HostColumns.AddIntegers(a.Get<MemoryTable>(0), a),
        ["mrlfast_table_add_factor"] = a => HostColumns.AddFactor(a.Get<MemoryTable>(0), a),
        ["mrlfast_fit"] = a =>
            a.Return(4, () =>
                Supervised.Run(a[2], a[3], (progress, stop) =>
                    MartingaleRLearner.Fit(
                        a.Get<Table>(0),
                        JsonOptions.Parse(a.OptionalText(1)) with
                        {
                            Progress = progress,
                        },
                        stop
                    )
                )
            ),
        ["mrlfast_with_level"] = a => a.Return(2, () => a.Get<EffectModel>(0).WithLevel(*a.Pointer<double>(1))),
        ["mrlfast_with_reading"] = a =>
            a.Return(3, () => PatientOptions.FromJson(a.Text(2)).Apply(a.Get<EffectModel>(0), a.Get<Table>(1))),
        ["mrlfast_loss"] = a =>
            *a.Pointer<double>(5) = Supervised.Run(a[3], a[4], (progress, stop) => Loss(a, progress, stop)),
        ["mrlfast_predict"] = a => Supervised.Run(a[6], a[7], (_, stop) => Predict(a, wantsRisks: false, stop)),
        ["mrlfast_predict_risks"] = PredictRisks,
        ["mrlfast_report"] = a => Supervised.Run(a[3], a[4], (_, stop) => WriteReport(a, stop)),
        ["mrlfast_summary_text"] = a =>
            a.Return(1, () =>
                Buffer(Encoding.UTF8.GetBytes(Boundary.Language.Describe(a.Get<EffectModel>(0).Summary)))
            ),
        ["mrlfast_summary_json"] = a =>
            a.Return(1, () =>
                Buffer(
                    Encoding.UTF8.GetBytes(ModelFile.ToJson(Boundary.Language.Translate(a.Get<EffectModel>(0).Summary)))
                )
            ),
        ["mrlfast_save"] = a => ModelFile.Save(a.Get<EffectModel>(0), a.Text(1)),
        ["mrlfast_load"] = a => a.Return(1, () => ModelFile.Load(a.Text(0))),
        ["mrlfast_serialize"] = a => a.Return(1, () => Buffer(ModelFile.ToBytes(a.Get<EffectModel>(0)))),
        ["mrlfast_deserialize"] = a => a.Return(2, () => ModelFile.FromBytes(a.Array<byte>(0))),
        ["mrlfast_buffer_view"] = a =>
            (*a.Pointer<nint>(1), *a.Pointer<long>(2)) = (
                Marshal.UnsafeAddrOfPinnedArrayElement(a.Get<byte[]>(0), 0),
                a.Get<byte[]>(0).Length - 1
            ),
        ["mrlfast_stream_create"] = a =>
            a.Return(4, () =>
                new EquationAccumulator(
                    a.Get<Table>(0),
                    a.Array<double>(1).ToArray(),
                    JsonOptions.Parse(a.OptionalText(3))
                )
            ),
        ["mrlfast_stream_add"] = a =>
            InTurn(a, stream => stream.Add(a.Get<Table>(1), a.Array<double>(2), a.Array<double>(4))),
        ["mrlfast_stream_size"] = a => *a.Pointer<long>(1) = a.Get<EquationAccumulator>(0).Size,
        ["mrlfast_stream_equations"] = a => InTurn(a, stream =>
            {
                var (gram, score) = stream.GetEquations();
                gram.CopyTo(a.Output(1, gram.Length));
                score.CopyTo(a.Output(3, score.Length));
            }),
        ["mrlfast_stream_basis"] = a => InTurn(a, stream =>
            {
                double[] basis = stream.EvaluateBasis(a.Get<Table>(1));
                basis.CopyTo(a.Output(2, basis.Length));
            }),
        ["mrlfast_stream_fit"] = a => InTurn(a, stream => a.Return(1, stream.Fit)),
    };

    public static void Run(string function, CallArguments arguments) => ByName[function](arguments);

    /// <summary>Bytes that never move, with a zero after them.</summary>
    private static byte[] Buffer(byte[] content)
    {
        byte[] pinned = GC.AllocateArray<byte>(content.Length + 1, pinned: true);
        content.CopyTo(pinned, 0);
        return pinned;
    }

    private static void InTurn(CallArguments a, Action<EquationAccumulator> action)
    {
        var stream = a.Get<EquationAccumulator>(0);
        lock (stream)
        {
            action(stream);
        }
    }

    private static double Loss(CallArguments a, IProgress<FitProgress> progress, CancellationToken cancellation)
    {
        var model = a.Get<EffectModel>(0);
        var options = a.OptionalText(2) is { } json ? JsonOptions.Parse(json) : model.Coding.ToOptions(model.Summary);
        return model.Loss(a.Get<Table>(1), options with { Progress = progress }, cancellation);
    }

    private static bool WriteReport(CallArguments a, CancellationToken cancellation)
    {
        Report.Write(a.Get<EffectModel>(0), a.Text(2), a[1] == 0 ? null : a.Get<Table>(1), cancellation);
        return true;
    }

    private static Predictor Predict(CallArguments a, bool wantsRisks, CancellationToken cancellation)
    {
        var output = a.Array<double>(4);
        var model = a.Get<EffectModel>(0).Fitted;
        var patients = a.Get<Table>(1);
        double[]? times = a[3] == 0 ? null : a.Array<double>(2).ToArray();
        var (length, predictor) = EffectRows.Fill(output, model, patients, times, wantsRisks, cancellation);

        // Only now is the number of rows known, and with it the length that the output must have.
        _ = a.Output(4, length);
        return predictor;
    }

    private static void PredictRisks(CallArguments a)
    {
        const int HasRisks = 8;
        const int Notice = 9;
        if (a[Notice] != 0)
        {
            *a.Pointer<long>(Notice) = 0;
        }

        var summary = a.Get<EffectModel>(0).Summary;
        var predictor = Supervised.Run(a[6], a[7], (_, stop) => Predict(a, wantsRisks: true, stop));
        if (a[HasRisks] != 0)
        {
            *a.Pointer<int>(HasRisks) = predictor.GivesRisks ? 1 : 0;
        }

        if (a[Notice] != 0 && RiskNotices.Of(summary, predictor) is { } notice)
        {
            a.Return(Notice, () => Buffer(Encoding.UTF8.GetBytes(Boundary.Language.Translate(notice))));
        }
    }
}
