using System.Text;
using MrlFast.Cli;

// Windows would write in a legacy code page, which lacks most of the world's letters.
TextWriter Unicode(bool isRedirected, Func<Stream> open, Func<TextWriter> console)
{
    if (OperatingSystem.IsWindows() && isRedirected)
    {
        return TextWriter.Synchronized(new StreamWriter(open()) { AutoFlush = true });
    }

    if (OperatingSystem.IsWindows())
    {
        Console.OutputEncoding = Encoding.Unicode;
    }

    return console();
}

Job.Prepare();
using var signals = new Signals();
var output = Unicode(Console.IsOutputRedirected, Console.OpenStandardOutput, () => Console.Out);
var error = Unicode(Console.IsErrorRedirected, Console.OpenStandardError, () => Console.Error);
return CommandLine.Run(args, new(output, error, !Console.IsErrorRedirected, signals.Cancellation));
