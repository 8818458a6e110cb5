using System.Diagnostics;
using System.Runtime.InteropServices;
using MrlFast.FrontEnd;
using MrlFast.IO.Writing;

namespace MrlFast.Tests.Cli;

/// <summary>
/// No output replaces an input, and none is left half written. packaging/check-windows.sh has Windows' cases.
/// </summary>
public class OutputFileTests
{
    [Theory]
    [InlineData("ln -s cohort.csv other.csv", "other.csv")]
    [InlineData("ln cohort.csv other.csv", "other.csv")]
    [InlineData("ln -s . folder", "folder/cohort.csv")]
    public void Another_name_of_an_input_is_neither_an_output_nor_a_second_input(string link, string other)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links are made with ln");
        using var files = new Files();
        string[] lines = ["time,event,treatment", "1,1,0"];
        string cohort = files.Write("cohort.csv", lines);
        Programs.Run(["sh", "-c", $"cd \"$0\" && {link}", files.Folder]).Succeeded();
        Programs.MrlFast("fit", cohort, "-o", files[other]).Refused("is also an input");
        Programs.MrlFast("fit", files[other], "-o", cohort).Refused("is also an input");
        Programs.MrlFast("fit", cohort, files[other], "-o", files["model"]).Refused("named twice", other);
        Assert.Equal(lines, File.ReadAllLines(cohort));
    }

    [Fact]
    public void A_copy_is_another_file()
    {
        using var files = new Files();
        string cohort = files.Write("cohort.csv", ["time"]);
        File.Copy(cohort, files["copy.csv"]);
        File.SetLastWriteTimeUtc(files["copy.csv"], File.GetLastWriteTimeUtc(cohort));
        Assert.NotEqual(MrlFast.IO.FileIdentity.Of(cohort), MrlFast.IO.FileIdentity.Of(files["copy.csv"]));
    }

    [Theory]
    [InlineData("HUP", 129)]
    [InlineData("TERM", 130)]
    [LongSuite]
    public void A_signal_leaves_the_old_file_and_no_partial_one(string signal, int code)
    {
        using var files = new Files();
        var process = StartWriting(files, "--default-signal=HUP", subjects: "1000000000");
        Programs.Run(["sh", "-c", $"kill -{signal} {process.Id}"]).Succeeded();
        Assert.Equal(code, Programs.Finish(process).Code);
        HoldsOnlyTheOldFile(files);
    }

    [Fact]
    [LongSuite]
    public void Under_nohup_a_hangup_changes_nothing()
    {
        using var files = new Files();
        var process = StartWriting(files, "--ignore-signal=HUP", subjects: "200000");
        Programs.Run(["sh", "-c", $"kill -HUP {process.Id}"]);
        Programs.Finish(process).Succeeded();
        Assert.Equal(200_001, File.ReadLines(files["out.csv"]).Count());
    }

    [Theory]
    [InlineData("out.csv")]
    [InlineData("out.parquet")]
    [LongSuite]
    public void A_limit_on_a_files_size_gives_an_error_and_no_partial_file(string name)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The limit is set with prlimit");
        using var files = new Files();
        files.Write(name, ["old"]);
        string[] simulate = [.. Programs.MrlFastCommand, "simulate", "-n", "100000000", "-o", files[name]];
        var outcome = Programs.Run(["prlimit", "--fsize=30000000", .. simulate]);
        Assert.Equal(1, outcome.Code);
        Check.Mentions(outcome.Error, name, "ulimit -f");
        Assert.DoesNotContain("   at ", outcome.Error);
        HoldsOnlyTheOldFile(files);
    }

    [Theory]
    [InlineData("LINUX", "ParquetSharpNative", "ParquetSharpNative.so", "libstdc++.so.6")]
    [InlineData("OSX", "ParquetSharpNative", "ParquetSharpNative.dylib", "or use CSV")]
    [InlineData("WINDOWS", "libSkiaSharp", "libSkiaSharp.dll", "d3d12.dll")]
    public void A_carried_library_that_does_not_load_is_named_as_the_system_names_it(
        string system,
        string library,
        string file,
        string advice
    )
    {
        var error = new TypeInitializationException("A", new DllNotFoundException($"Unable to load '{library}'."));
        Check.Mentions(CarriedLibraries.Explain(error, OSPlatform.Create(system))!, file, advice);
    }

    /// <summary>Returns once the command has written some of its output.</summary>
    private static Process StartWriting(Files files, string disposition, string subjects)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Signals are set with GNU env");
        files.Write("out.csv", ["old"]);
        var process = Programs.Start([
            "env",
            disposition,
            .. Programs.MrlFastCommand,
            "simulate",
            "-n",
            subjects,
            "-o",
            files["out.csv"],
        ]);
        var folder = new DirectoryInfo(files.Folder);
        bool IsWriting() =>
            folder.EnumerateFiles(AtomicFile.PartialPattern).Any(file => file is { Exists: true, Length: > 0 });
        while (!process.HasExited && !IsWriting())
        {
            Thread.Sleep(5);
        }

        return process;
    }

    private static void HoldsOnlyTheOldFile(Files files) =>
        Assert.Equal(["old"], File.ReadAllLines(Assert.Single(Directory.GetFiles(files.Folder))));
}
