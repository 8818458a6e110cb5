using MrlFast.Tests.Accumulation;

namespace MrlFast.Tests.Devices;

/// <summary>The conformance suite, and what only a device must do beside it.</summary>
internal static class DeviceCases
{
    private const string Wide = "wide product";
    private const string TinyLinearisation = "tiny linearisation";

    public static string[] Names => [.. ConformanceCase.Names, .. Enum.GetNames<LinearisationKind>(), Wide];

    /// <summary>Between them they launch every kernel, in sizes that an emulator can run.</summary>
    public static string[] Small => ["constant", "tiny", "tiny dense", "tiny steps", TinyLinearisation];

    public static void Verify(string name, Backend device)
    {
        if (name == Wide)
        {
            VerifyWideProduct(device);
        }
        else if (name == TinyLinearisation)
        {
            new LinearisationCase(LinearisationKind.ArmContrast, subjects: 41).Verify(device);
        }
        else if (Enum.TryParse(name, out LinearisationKind kind))
        {
            new LinearisationCase(kind, subjects: 700).Verify(device);
        }
        else
        {
            ConformanceCase.Named(name).Verify(device);
        }
    }

    /// <summary>Its tiles have more distinct factors than a group has threads, and so are halved both ways.</summary>
    private static void VerifyWideProduct(Backend device)
    {
        const int Width = 400,
            Features = 70,
            Subjects = 40;
        var random = new Random(1);
        double[] Draws(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
        Slot[][] Side() =>
            [
                .. Enumerable
                    .Range(0, Features)
                    .Select(_ => Draws(4).Select(u => new Slot(0, (int)(u * Width))).ToArray()),
            ];
        var axis = new Axis(0, 0, [], [0], [1], [0], Width, Powers: 2, Draws(2 * Width));
        var grid = new TimeGrid([0, 1], [0, 1], []);
        var plan = new KernelPlan(
            [axis],
            [],
            [grid],
            [],
            [new(Side(), Side(), false, 0)],
            Features * Features,
            Weighting.None
        );
        var shape = new BlockShape(Subjects, SubjectBlock.FirstCovariate + 1, SubjectBlock.CurveRows);
        var block = new SubjectBlock(shape, NuisanceForm.Curves) { Count = Subjects };
        Draws(Subjects).CopyTo(block.Values.Row(SubjectBlock.FirstCovariate));
        double[] Sum(Backend backend)
        {
            using var accumulator = backend.Open(plan, shape, Workers.Single);
            accumulator.Add(block);
            return accumulator.Read(0).ToArray();
        }

        Check.Close(Sum(Backend.Scalar), Sum(device), 1e-10);
    }
}
