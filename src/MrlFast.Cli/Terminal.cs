using Spectre.Console;

namespace MrlFast.Cli;

/// <summary>
/// Results go to <paramref name="Output"/>, and progress and warnings to <paramref name="Error"/>. Bars are drawn only
/// if <paramref name="Interactive"/>.
/// </summary>
internal sealed record Terminal(TextWriter Output, TextWriter Error, bool Interactive, CancellationToken Cancellation)
{
    public void Tell(string kind, IEnumerable<string> messages)
    {
        foreach (string message in messages)
        {
            Error.WriteLine($"{kind}: {message}");
        }
    }

    public T WithProgress<T>(Func<IProgress<FitProgress>?, T> work) => Interactive ? WithBars(work) : work(null);

    /// <summary>A method of its own, so that a run without a terminal never loads the library.</summary>
    private T WithBars<T>(Func<IProgress<FitProgress>?, T> work) =>
        AnsiConsole
            .Create(new() { Out = new AnsiConsoleOutput(Error), Interactive = InteractionSupport.Yes })
            .Progress()
            .AutoClear(true)
            .Columns(
                new TaskDescriptionColumn { Alignment = Justify.Left },
                new ProgressBarColumn(),
                new PercentageColumn()
            )
            .Start(context => work(new Bars(context)));

    private sealed class Bars(ProgressContext context) : IProgress<FitProgress>
    {
        private readonly Dictionary<string, ProgressTask> tasks = [];

        public void Report(FitProgress value)
        {
            lock (tasks)
            {
                if (!tasks.TryGetValue(value.Stage, out var task))
                {
                    task = tasks[value.Stage] = context.AddTask(Markup.Escape(value.Stage), maxValue: 1);
                }

                task.Value = value.Fraction;
            }
        }
    }
}
