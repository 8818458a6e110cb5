using MrlFast.Platform;
using MrlFast.Populations;

namespace MrlFast.Tests.Architecture;

public class BackgroundWorkTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    [Fact]
    public void Abandoned_work_is_cancelled_and_awaited_and_its_failure_is_dropped()
    {
        using var started = new ManualResetEventSlim();
        bool wasCancelled = false;
        int Work(CancellationToken stop)
        {
            started.Set();
            bool stopped = stop.WaitHandle.WaitOne(Patience);
            Thread.Sleep(100);
            wasCancelled = stopped;
            throw new InvalidOperationException();
        }

        using (new BackgroundWork<int>(Work, startsNow: true, default))
        {
            Assert.True(started.Wait(Patience));
        }

        Assert.True(wasCancelled);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Cancelled_work_throws_with_the_callers_token(bool startsNow)
    {
        using var caller = new CancellationTokenSource();
        int Work(CancellationToken stop)
        {
            caller.Cancel();
            stop.ThrowIfCancellationRequested();
            return 0;
        }

        using var work = new BackgroundWork<int>(Work, startsNow, caller.Token);
        Assert.Equal(caller.Token, Assert.Throws<OperationCanceledException>(() => work.Result()).CancellationToken);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_fit_that_fails_or_is_cancelled_waits_for_its_background_work(bool cancels)
    {
        Assert.SkipWhen(Environment.ProcessorCount == 1, "One core runs nothing in the background.");
        using var started = new ManualResetEventSlim();
        using var caller = new CancellationTokenSource();
        bool hasEnded = false;
        WorkingModels Linger(WorkingModels models)
        {
            started.Set();
            Thread.Sleep(500);
            hasEnded = true;
            return models;
        }

        void Interrupt(FitProgress progress)
        {
            if (progress.Stage == "Summing the estimating equations" && started.Wait(Patience))
            {
                (cancels ? caller : throw new InvalidOperationException()).Cancel();
            }
        }

        var cohort = ExponentialCohort.Proportional.Draw(500, seed: 1);
        var options = new FitOptions { Progress = new Reaction(Interrupt) };
        var failure = Record.Exception(() => MartingaleRLearner.Fit(cohort, options, Linger, caller.Token));
        Assert.IsType(cancels ? typeof(OperationCanceledException) : typeof(InvalidOperationException), failure);
        Assert.True(hasEnded);
    }
}
