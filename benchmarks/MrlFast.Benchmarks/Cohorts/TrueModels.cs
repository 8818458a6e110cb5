namespace MrlFast.Benchmarks.Cohorts;

/// <summary>A world's own propensity, and its hazards as their means over short pieces of time.</summary>
internal sealed class TrueModels(World world) : NuisanceLearner
{
    public override string Name => "truth";

    public override NuisanceModel Train(TrainingData data) => new Curves(world, data);

    private sealed class Curves(World world, TrainingData data) : CurveModel(data)
    {
        public override IReadOnlyList<double> Breaks => [0.25, 1, 2.5, 5];

        public override bool PropensityIsAtEntry => true;

        public override void Write(CurveBlock block)
        {
            var z = new double[world.Covariates.Length];
            for (int i = 0; i < block.Count; i++)
            {
                for (int c = 0; c < z.Length; c++)
                {
                    z[c] = block.Covariate(c)[i];
                }

                double logOdds = world.TreatmentLogit(z);
                var (control, treated) = (world.CumulativeHazard(z, 0), world.CumulativeHazard(z, 1));
                for (int piece = 0; piece + 1 < block.Times.Length; piece++)
                {
                    var (from, to) = (block.Times[piece], Math.Max(block.Times[piece + 1], 1e-9));
                    void Set(BlockCurve curve, double value) => curve.AtStart(piece)[i] = curve.AtEnd(piece)[i] = value;
                    Set(block.LogOdds, logOdds);
                    Set(block.LogControlHazard, Math.Log((control(to) - control(from)) / (to - from)));
                    Set(block.LogTreatedHazard, Math.Log((treated(to) - treated(from)) / (to - from)));
                }
            }
        }
    }
}
