using System.Runtime.CompilerServices;
using MrlFast.Equations.Linearised;

namespace MrlFast.Effects.Risks;

/// <summary>A quantity's derivatives in each arm's hazards: per arm, a row for each of the grid's times.</summary>
/// <param name="Event">In the event's hazard.</param>
/// <param name="Competing">In the competing hazard. Null without competing events.</param>
internal sealed record Gradient(Matrix[] Event, Matrix[]? Competing)
{
    public void Clear()
    {
        foreach (var rows in (Matrix[])[.. Event, .. Competing ?? []])
        {
            rows.All.Clear();
        }
    }
}

/// <summary>A quantity's standard deviation, in two independent parts.</summary>
/// <param name="Multiplying">From errors that multiply a hazard.</param>
/// <param name="Adding">From errors that add to one.</param>
internal readonly record struct Doubt(double Multiplying, double Adding)
{
    public double Deviation => double.Hypot(Multiplying, Adding);
}

/// <summary>
/// A run of patients' hazards at the times of a grid, and how each fit's error reaches them. For a treatment x,
/// λ = α exp(η + xθ) + (1 − α) (m + (x − p) τ), where p is the propensity and m the hazard of those with it.
/// </summary>
/// <remarks>
/// η was fitted with θ held, so an error δθ leaves one of −a δθ in it, where a is the mean treatment among events.
/// The rest of its error is independent of θ's, and is the relative error of m. The effect's variance is that of a
/// mixture in which the ratio's fit is right with chance α: α V_ratio + (1 − α) V_difference + α (1 − α) (their gap)².
/// </remarks>
internal sealed class PatientHazards<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// A difference may leave an arm no hazard at all. Both are then raised, which keeps the difference, until each has
    /// this share of what the ratio gives it. Set by hand.
    /// </summary>
    private const double LeastShare = 0.05;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly HazardPair pair;
    private readonly PairRecipe recipe;
    private readonly Workbench bench;
    private readonly Matrix patients;
    private readonly bool withDoubts;
    private readonly double[] propensities;

    /// <summary>Each fit's error, with the derivatives of the hazards in it.</summary>
    private readonly List<Source> sources = [];

    /// <summary>The derivative of the event's hazard in α, with the root of its factor in the variance.</summary>
    private readonly Matrix[] byWeight;

    // Room for one gradient's chain rule, on the grid and on the functions of time.
    private readonly Matrix chained;
    private readonly Matrix projected;

    /// <param name="pair">The model.</param>
    /// <param name="patients">In the rows of a <see cref="SubjectBlock"/>, with every covariate.</param>
    /// <param name="withDoubts">Whether <see cref="DoubtsAbout"/> will be asked.</param>
    /// <param name="bench">Holds the rows.</param>
    public PatientHazards(HazardPair pair, Matrix patients, bool withDoubts, Workbench bench)
    {
        (this.pair, recipe, this.patients, this.withDoubts, this.bench) = (
            pair,
            pair.Recipe,
            patients,
            withDoubts,
            bench
        );
        propensities = new double[patients.Columns];
        recipe.Propensity.Evaluate(patients, propensities);
        propensities = Array.ConvertAll(propensities, logOdds => 1 / (1 + Math.Exp(-logOdds)));

        (Event, byWeight) = (bench.Pair(Times), bench.Pair(Times));
        Matrix[][] derivatives = [bench.Pair(Times), bench.Pair(Times), bench.Pair(Times)];
        var logHazards = OnGrid(pair.Event.Control, derivatives[0]);
        var logRatios = OnGrid(pair.Event.Ratio, derivatives[1]);
        var differences =
            recipe.RatioWeight < 1 ? OnGrid(pair.Difference, derivatives[2], adds: true) : bench.Zeros(Times);
        WriteEvent(logHazards, logRatios, differences, derivatives);
        if (pair.Competing is { } other)
        {
            Competing = bench.Pair(Times);
            var byRatio = bench.Pair(Times);
            WriteCompeting(
                OnGrid(other.Control, Competing, competes: true),
                OnGrid(other.Ratio, byRatio, competes: true),
                byRatio
            );
        }

        chained = bench.Rent(Times);
        projected = bench.Rent(sources.Max(source => source.TimeTable.Rows));
    }

    /// <summary>Per arm, a row for each time. It is above 0.</summary>
    public Matrix[] Event { get; }

    /// <summary>The same for the competing events, if there are any.</summary>
    public Matrix[]? Competing { get; }

    private int Times => recipe.Times.Length;

    /// <summary>Each patient's standard deviation of a quantity, by the delta method.</summary>
    public Doubt[] DoubtsAbout(Gradient gradient)
    {
        var multiplying = new double[bench.Columns];
        var adding = new double[bench.Columns];
        Chain(gradient.Event, byWeight);
        for (int k = 0; k < Times; k++)
        {
            kernels.AddScaled(adding, 1, chained.Row(k));
        }

        kernels.Multiply(adding, adding, adding);
        foreach (var source in sources)
        {
            Chain(source.Competes ? gradient.Competing! : gradient.Event, source.Derivatives);
            var weights = projected.RowRange(0, source.TimeTable.Rows);
            weights.All.Clear();
            kernels.AddProduct(weights, source.TimeTable, chained);
            source.Surface.AddVariances(weights, source.Adds ? adding : multiplying);
        }

        static double Root(double variance) => Math.Sqrt(Math.Max(0, variance));
        return [.. multiplying.Zip(adding, (first, second) => new Doubt(Root(first), Root(second)))];
    }

    /// <summary>Per time, the chain rule's sum over the arms.</summary>
    private void Chain(Matrix[] outer, Matrix[] inner)
    {
        kernels.Multiply(chained.All, outer[0].All, inner[0].All);
        kernels.AddScaledProduct(chained.All, 1, outer[1].All, inner[1].All, []);
    }

    /// <summary>A surface at the grid's times. It also becomes a source of error.</summary>
    private Matrix OnGrid(EffectSurface surface, Matrix[] derivatives, bool adds = false, bool competes = false)
    {
        var run = new SurfaceRun(surface, patients, withDoubts, bench);
        sources.Add(new(run, pair.TimeTableOf(surface), derivatives, adds, competes));
        var values = bench.Zeros(Times);
        kernels.AddProduct(values, pair.TimeTableOf(surface), run.Means, transposeA: true);
        return values;
    }

    /// <summary>exp(η + xθ) for both treatments, then m, and a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (T Control, T Treated, T Level, T EventShare) OnRatio(T logHazard, T logRatio, T propensity)
    {
        T control = Linearisation.BoundedExp(logHazard + T.Of(recipe.Compared.Control) * logRatio);
        T treated = Linearisation.BoundedExp(logHazard + T.Of(recipe.Compared.Treated) * logRatio);
        if (recipe.ManyDoses)
        {
            return (control, treated, Hazard(logHazard, logRatio, propensity), propensity);
        }

        bool areArms = recipe.Compared is { Control: 0, Treated: 1 };
        T fromTreated = propensity * (areArms ? treated : Hazard(logHazard, logRatio, T.Of(1)));
        T level = (T.Of(1) - propensity) * (areArms ? control : Hazard(logHazard, logRatio, T.Of(0))) + fromTreated;
        return (control, treated, level, fromTreated / level);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static T Hazard(T logHazard, T logRatio, T treatment) =>
        Linearisation.BoundedExp(logHazard + treatment * logRatio);

    /// <summary>
    /// The derivatives are in log m, θ and τ. The last two carry the roots of their factors in the variance.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteEvent(Matrix logHazards, Matrix logRatios, Matrix differences, Matrix[][] derivatives)
    {
        var chances = propensities.AsSpan().As<T>();
        T one = T.Of(1);
        for (int v = 0; v < Times * chances.Length; v++)
        {
            T propensity = chances[v % chances.Length];
            var (control, treated, level, eventShare) = OnRatio(At(logHazards, v), At(logRatios, v), propensity);
            T weight = recipe.WeightAt(control, treated);
            for (int arm = 0; arm < 2; arm++)
            {
                T treatment = T.Of(recipe.Compared.Of(arm));
                T excessDose = (treatment - propensity) * T.Of(recipe.DoseRange);
                T onRatio = arm == 0 ? control : treated;
                T onDifference = level + excessDose * At(differences, v);
                At(Event[arm], v) = weight * onRatio + (one - weight) * onDifference;
                if (withDoubts)
                {
                    T rootWeight = T.Sqrt(weight);
                    T rootRest = T.Sqrt(one - weight);
                    At(derivatives[0][arm], v) = weight * onRatio + (one - weight) * level;
                    At(derivatives[1][arm], v) = rootWeight * onRatio * (treatment - eventShare);
                    At(derivatives[2][arm], v) = rootRest * excessDose;
                    At(byWeight[arm], v) = rootWeight * rootRest * (onRatio - onDifference);
                }
            }

            // Rounding may leave a sum below the floor.
            T controlFloor = T.Of(LeastShare) * control;
            T treatedFloor = T.Of(LeastShare) * treated;
            T lift = T.Max(T.Of(0), T.Max(controlFloor - At(Event[0], v), treatedFloor - At(Event[1], v)));
            At(Event[0], v) = T.Max(At(Event[0], v) + lift, controlFloor);
            At(Event[1], v) = T.Max(At(Event[1], v) + lift, treatedFloor);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteCompeting(Matrix logHazards, Matrix logRatios, Matrix[] byRatio)
    {
        var chances = propensities.AsSpan().As<T>();
        for (int v = 0; v < Times * chances.Length; v++)
        {
            var (control, treated, _, eventShare) = OnRatio(
                At(logHazards, v),
                At(logRatios, v),
                chances[v % chances.Length]
            );
            (At(Competing![0], v), At(Competing[1], v)) = (control, treated);
            At(byRatio[0], v) = control * (T.Of(recipe.Compared.Control) - eventShare);
            At(byRatio[1], v) = treated * (T.Of(recipe.Compared.Treated) - eventShare);
        }
    }

    /// <summary>A vector of a matrix whose rows lie end to end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T At(in Matrix rows, int vector) =>
        ref Unsafe.As<double, T>(ref rows.Data[rows.Offset + vector * T.Count]);

    /// <param name="Surface">The fit.</param>
    /// <param name="TimeTable">Its functions of time, on the grid.</param>
    /// <param name="Derivatives">Of each arm's hazard, in it.</param>
    /// <param name="Adds">Whether its error adds to a hazard.</param>
    /// <param name="Competes">Whether that is the competing hazard.</param>
    private sealed record Source(SurfaceRun Surface, Matrix TimeTable, Matrix[] Derivatives, bool Adds, bool Competes);
}
