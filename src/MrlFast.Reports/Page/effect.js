/* global EffectSurface, HazardPair, PatientRisks, boundedExp, spaced */
/* exported EffectModel */

/** The fitted effect, evaluated as the engine's FittedEffect does it. */
class EffectModel {
  constructor(model, start) {
    this.support = model.support;
    this.fills = model.fills;
    this.criticalValue = model.criticalValue;
    this.surface = new EffectSurface(model.surface, start);
    this.pair = model.hazards && new HazardPair(model.hazards, this.surface);
    this.pairLeads = Boolean(this.pair?.recipe.givesDifferences);
  }

  /** Even times for a figure, and more where the hazards are resolved much more finely, so that a brief effect shows. */
  drawnTimes(from, to, count) {
    const grid = this.pair?.grid.times ?? [];
    const halfStep = (to - from) / (count - 1) / 2;
    const fine = grid.filter((time, k) => time > from && time < to && grid[k + 1] - time < halfStep);
    return [...new Set([...spaced(from, to, count), ...fine])].sort((a, b) => a - b);
  }

  /** All that depends on the patient and not on the time. Without `withIntervals` the covariances are skipped, and only values count. */
  prepare(given, { withIntervals, withRisks }) {
    const patient = this.filled(given);
    const curve = this.surface.curve(patient, withIntervals);
    const needsHazards = this.pair && (this.pairLeads || withRisks);
    const risks = needsHazards ? new PatientRisks(this.pair, this.pair.of(patient, curve, withIntervals), this.criticalValue) : null;
    return { curve, risks, givesRisks: needsHazards && withRisks, masks: this.masks(patient) };
  }

  /** A number whose indicator, the next covariate, says that it is missing takes the value that stood in for it in the fit. */
  filled(given) {
    const patient = [...given];
    for (const { index, value } of this.fills) patient[index] = given[index + 1] ? value : given[index];
    return patient;
  }

  /** All that depends on the time and not on the patient. */
  point(time) {
    return { onSurface: this.surface.point(time), onGrid: this.pair?.grid.point(time), span: this.span(time) };
  }

  at({ curve, risks, givesRisks, masks }, { onSurface, onGrid, span }) {
    const difference = (part) => (this.pairLeads ? risks.difference(onGrid[part]) : curve.combine(onSurface[part], this.criticalValue));
    const cumulative = difference("integrals");
    return {
      hazard: difference("values"),
      cumulative,
      ratio: { value: boundedExp(-cumulative.value), lower: boundedExp(-cumulative.upper), upper: boundedExp(-cumulative.lower) },
      supported: span !== null && masks.every((mask) => /^1+$/.test(mask.slice(span.first, span.last + 1))),
      ...(givesRisks ? risks.at(onGrid) : {}),
    };
  }

  /** For the cohort and for each of the patient's bins, a digit for each interval: 1 where it has support. */
  masks(patient) {
    const masks = this.support.modifiers.map((bins) => {
      const value = bins.covariate < 0 ? EffectSurface.additive(this.support.score, patient) : patient[bins.covariate];
      return value >= bins.low && value <= bins.high ? bins.intervals[EffectSurface.cellOf(bins.edges, value)] : "";
    });
    return [this.support.cohort, ...masks];
  }

  /**
   * The first and last interval in which an effect needs support, or null if it reaches outside them all.
   * A model of format 1 has no start there, and needs only the time's own.
   */
  span(time) {
    const { times, start } = this.support;
    const from = Math.min(time, start ?? time);
    const to = Math.max(time, start ?? time);
    if (from < times[0] || to > times.at(-1)) return null;
    const ends = times.slice(1);
    const last = ends.filter((end) => end < to).length;
    const first = start !== null && from < times.at(-1) ? EffectSurface.cellOf(ends, from) : last;
    return { first, last: Math.max(first, last) };
  }
}
