using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using MrlFast;
using MrlFast.Benchmarks.Cohorts;
using MrlFast.Benchmarks.Studies;
using MrlFast.IO;

switch (args)
{
    case ["stages", .. var options]:
        BenchmarkSwitcher
            .FromAssembly(typeof(WideCohort).Assembly)
            .Run(
                options.Length > 0 ? options : ["--filter", "*"],
                DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
            );
        return 0;
    case ["wide", var subjects, var path]:
        TableFile.Write(WideCohort.Simulate(long.Parse(subjects, null), 30, seed: 1), path);
        return 0;
    case ["nulls" or "nulls-all-modifiers", var repeats, var subjects, var firstSeed, .. var names]:
        var worlds = names.Length > 0 ? Array.ConvertAll(names, NullWorlds.Named) : NullWorlds.All;
        NullStudy.Run(
            int.Parse(repeats, null),
            int.Parse(subjects, null),
            int.Parse(firstSeed, null),
            worlds,
            args[0] != "nulls"
        );
        return 0;
    case ["bias", var repeats, var subjects, var firstSeed, .. var names]:
        BiasStudy.Run(
            int.Parse(repeats, null),
            int.Parse(subjects, null),
            int.Parse(firstSeed, null),
            names.Length > 0 ? Array.ConvertAll(names, NullWorlds.Named) : NullWorlds.All
        );
        return 0;
    case ["risks", var folder, var scale]:
        RiskStudy.Run(folder, Enum.Parse<EffectScale>(scale, ignoreCase: true));
        return 0;
    case ["scales", var repeats, var subjects, var firstSeed]:
        ScaleStudy.Run(int.Parse(repeats, null), int.Parse(subjects, null), int.Parse(firstSeed, null));
        return 0;
    case ["populations", var people, var results, var repeats, var subjects, var firstSeed, .. var cells]:
        new PopulationStudy(people, int.Parse(subjects, null)).Run(
            results,
            int.Parse(repeats, null),
            int.Parse(firstSeed, null),
            cells
        );
        return 0;
    case ["exact", .. var paths]:
        Array.ForEach(paths, ExactStudy.Run);
        return 0;
    case ["caps"]:
        CapsStudy.Run();
        return 0;
    case ["tests", var repeats]:
        TestStudy.Run(int.Parse(repeats, null));
        return 0;
    case ["cohorts", var repeats]:
        CohortStudy.CompareMethods(int.Parse(repeats, null));
        return 0;
    case ["designs", var repeats, .. var sizes]:
        CohortStudy.CheckDesigns(
            int.Parse(repeats, null),
            sizes.Length > 0 ? Array.ConvertAll(sizes, int.Parse) : [2000, 16_000]
        );
        return 0;
    case ["design", var name, var repeats, .. var sizes]:
        CohortStudy.CheckDesigns(int.Parse(repeats, null), Array.ConvertAll(sizes, int.Parse), name);
        return 0;
    case ["bands", var repeats]:
        BandStudy.Run(int.Parse(repeats, null));
        return 0;
    case ["rounding", var repeats, var firstSeed]:
        RoundingStudy.Run(int.Parse(repeats, null), int.Parse(firstSeed, null));
        return 0;
    case ["hospitals", var repeats, var firstSeed]:
        HospitalStudy.Run(int.Parse(repeats, null), int.Parse(firstSeed, null));
        return 0;
    case ["missing", var repeats, var firstSeed]:
        MissingStudy.Run(int.Parse(repeats, null), int.Parse(firstSeed, null));
        return 0;
    case ["boosting", var repeats]:
        BoostingStudy.Run(int.Parse(repeats, null));
        return 0;
    default:
        Console.Error.WriteLine(
            "Usage: stages [BenchmarkDotNet options] | wide SUBJECTS OUT.csv | caps | exact FILES | "
                + "bias|nulls|nulls-all-modifiers REPEATS SUBJECTS FIRST_SEED [WORLDS] | "
                + "rounding|hospitals|missing REPEATS FIRST_SEED | risks FOLDER SCALE | "
                + "scales REPEATS SUBJECTS FIRST_SEED | "
                + "populations PEOPLE.csv RESULTS.csv REPEATS SUBJECTS FIRST_SEED [CELLS] | "
                + "tests|bands|cohorts|boosting REPEATS | designs REPEATS SIZES | design NAME REPEATS SIZES"
        );
        return 2;
}
