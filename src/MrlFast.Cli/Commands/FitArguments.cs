namespace MrlFast.Cli.Commands;

/// <summary>The command line's spelling of <see cref="FitOptions"/>.</summary>
internal static class FitArguments
{
    public static Func<Job, FitOptions> Declare(Arguments a)
    {
        var usual = new FitOptions();
        var time = a.Text("--time", "COLUMN", "Follow-up time, or with --entry the time of exit [default: time]");
        var status = a.Text("--event", "COLUMN", "Whether follow-up ended in the event [default: event]");
        var treatment = a.Text("--treatment", "COLUMN", "The treatment [default: treatment]");
        var eventValue = a.Text("--event-value", "V", "The code of the event [default: 1, true or yes]");
        var competing = a.List("--competing", "V,W", "Codes of competing events");
        var treated = a.Text("--treated", "V", "The code of the treated arm [default: 1, true or yes]");
        var control = a.Text(
            "--control",
            "V",
            "The comparison arm; other arms are left out [default: the one other value]"
        );
        var dose = a.Flag("--dose", "The treatment is a number, and the effect is per unit");
        var covariates = a.List("--covariates", "A,B", "Confounders [default: all other columns but identifiers]");
        var modifiers = a.List(
            "--modifiers",
            "A,B|none",
            "What the effect may vary with, beside time [default: the covariates]"
        );
        var factors = a.List("--factors", "A,B", "Numeric columns that are categories");
        var entry = a.Text("--entry", "COLUMN", "Delayed entry, on the scale of --time");
        var start = a.Number<double>(
            "--start",
            "T",
            "The time from which effects are cumulated [default: 0, or the earliest entry]"
        );
        var weights = a.Text("--weights", "COLUMN", "Sampling weights");
        var horizon = a.Number<double>("--horizon", "T", "Censor follow-up at this time");
        var missing = a.Text("--missing", "error|drop", "Rows with missing values [default: error]");
        var method = a.Text(
            "--method",
            "adaptive|ridge",
            "The estimator: ours, or the published one [default: adaptive]"
        );
        var constant = a.Flag("--constant-in-time", "The effect does not change with time");
        var df = a.Numbers<int>("--df", "5,6,7", "Ridge's candidate spline sizes [default: 5 to 9]");
        var penalty = a.Number<double>("--penalty", "ETA", "Ridge's penalty, 0 for none [default: cross-validated]");
        var budget = a.Number<int>(
            "--max-coefficients",
            "Q",
            $"The most coefficients in the effect [default: {usual.MaxCoefficients}]"
        );
        var nuisance = a.Text(
            "--nuisance",
            "splines|direct|boosting|oracle:E",
            "The learner of the nuisance functions [default: splines, or direct where the data need it]"
        );
        var sample = a.Number<int>(
            "--nuisance-sample",
            "N",
            $"The most subjects that train them [default: {usual.NuisanceSample}]"
        );
        var selection = a.Number<int>(
            "--selection-sample",
            "N",
            $"The most subjects that choose the hazard's terms [default: {usual.SelectionSample}]"
        );
        var folds = a.Number<int>(
            "--folds",
            "K",
            $"Folds for cross-fitting and cross-validation [default: {usual.Folds}]"
        );
        var seed = a.Number<long>("--seed", "N", $"Decides the folds and samples [default: {usual.Seed}]");
        var backend = a.Text("--backend", "auto|simd|scalar|gpu|cuda|opencl", "Where the sums run [default: auto]");
        var threads = a.Number<int>("--threads", "N", "They do not change the result [default: all cores]");
        var checkpoint = a.Text("--checkpoint", "DIR", "Save the running sums here, and resume from them");
        return job =>
            new()
            {
                Time = time() ?? usual.Time,
                Event = status() ?? usual.Event,
                Treatment = treatment() ?? usual.Treatment,
                EventValue = eventValue(),
                Competing = competing() ?? [],
                Treated = treated(),
                Control = control(),
                Dose = dose(),
                Covariates = covariates(),
                Modifiers = modifiers(),
                Factors = factors() ?? [],
                Entry = entry(),
                Start = start(),
                Weights = weights(),
                Horizon = horizon(),
                Missing = missing() is { } rule ? OptionWords.Choice<MissingValues>("--missing", rule) : usual.Missing,
                Method = method() is { } word ? OptionWords.Choice<FitMethod>("--method", word) : usual.Method,
                ConstantInTime = constant(),
                Df = df(),
                Penalty = penalty(),
                MaxCoefficients = budget() ?? usual.MaxCoefficients,
                Nuisance = OptionWords.Nuisance(nuisance()),
                NuisanceSample = sample() ?? usual.NuisanceSample,
                SelectionSample = selection() ?? usual.SelectionSample,
                Folds = folds() ?? usual.Folds,
                Seed = seed() ?? usual.Seed,
                Backend = OptionWords.Backend(backend(), job.Turn),
                Threads = threads() ?? job.Threads,
                Checkpoint = checkpoint() is { } folder ? IO.Checkpoints.InFolder(folder) : null,
                Team = job.Team,
            };
    }
}
