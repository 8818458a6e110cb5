using MrlFast.Platform;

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
        void Linger()
        {
            if (!started.IsSet)
            {
                started.Set();
                Thread.Sleep(500);
                hasEnded = true;
            }
        }

        void Interrupt(FitProgress progress)
        {
            if (progress.Stage == "Summing the estimating equations" && started.Wait(Patience))
            {
                (cancels ? caller : throw new InvalidOperationException()).Cancel();
            }
        }

        var cohort = ExponentialCohort.Proportional.Draw(500, seed: 1);
        var options = new FitOptions { Progress = new Reaction(Interrupt), Nuisance = new Watched(Linger) };
        var failure = Record.Exception(() => MartingaleRLearner.Fit(cohort, options, caller.Token));
        Assert.IsType(cancels ? typeof(OperationCanceledException) : typeof(InvalidOperationException), failure);
        Assert.True(hasEnded);
    }

    /// <summary>Only the overlap, which is found in the background, asks for a value at time 0.</summary>
    private sealed class Watched(Action atEntry) : NuisanceLearner
    {
        public override string Name => "watched";

        public override NuisanceModel Train(TrainingData data) => new Model(atEntry);

        private sealed class Model(Action atEntry) : NuisanceModel
        {
            public override NuisanceValue Evaluate(Subject subject, double time)
            {
                if (time == 0)
                {
                    atEntry();
                }

                return new(0.5, 0.1);
            }
        }
    }
}
