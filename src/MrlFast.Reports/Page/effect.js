/* exported EffectModel */

/** The fitted effect, evaluated as the engine does it. A patient is an array of covariate values, with a level's index for a factor. */
class EffectModel {
  constructor(model, start) {
    Object.assign(this, model, { start });
    const bytes = Uint8Array.from(atob(model.covariance), (character) => character.charCodeAt(0));
    const entries = model.columns.length * (model.columns.length + 1) / 2;
    this.covariance = bytes.length === 8 * entries ? new Float64Array(bytes.buffer) : new Float32Array(bytes.buffer);
  }

  static cellOf(edges, value) {
    return edges.filter((edge) => edge <= value).length;
  }

  static polynomial(coefficients, x) {
    return coefficients.reduceRight((sum, coefficient) => sum * x + coefficient, 0);
  }

  static functions(margin, value) {
    const cell = margin.cells[margin.knots.length ? EffectModel.cellOf(margin.knots, value) : value];
    return cell.pieces.map((piece) => EffectModel.polynomial(piece, (value - cell.origin) / cell.width));
  }

  static integral(margin, index, from, to) {
    if (to < from) return -EffectModel.integral(margin, index, to, from);
    const cuts = [from, ...margin.knots.filter((knot) => knot > from && knot < to), to];
    return cuts.slice(1).reduce((sum, end, k) => {
      const cell = margin.cells[EffectModel.cellOf(margin.knots, cuts[k])];
      const primitive = [0, ...cell.pieces[index].map((coefficient, power) => coefficient / (power + 1))];
      const at = (time) => EffectModel.polynomial(primitive, (time - cell.origin) / cell.width);
      return sum + cell.width * (at(end) - at(cuts[k]));
    }, 0);
  }

  static additive(predictor, patient) {
    return predictor.functions.reduce((sum, { covariate, knots, table }) => {
      if (!knots.length) return sum + table[patient[covariate]];
      const first = 6 * EffectModel.cellOf(knots, patient[covariate]);
      return sum + EffectModel.polynomial(table.slice(first + 2, first + 6), (patient[covariate] - table[first]) * table[first + 1]);
    }, predictor.intercept);
  }

  /** A covariate's value, or below −1 a score's. */
  variable(index, patient) {
    if (index >= 0) return patient[index];
    const score = this.scores[-2 - index];
    const value = EffectModel.additive(score.predictor, patient);
    return score.exponentiated ? Math.exp(Math.min(value, 100)) : value;
  }

  /** The coefficient of each function of time, their covariance if asked for, and where the patient is supported. */
  curve(patient, withCovariance) {
    const values = this.margins.map((margin) => (margin.variable === -1 ? null : EffectModel.functions(margin, this.variable(margin.variable, patient))));
    const features = this.columns.map((factors) => factors.reduce((product, [margin, index]) => product * values[margin][index], 1));
    const means = this.timeFunctions.map(() => 0);
    const covariance = means.map(() => new Float64Array(means.length));
    for (let i = 0, entry = 0; i < features.length; i++) {
      means[this.groups[i]] += features[i] * this.coefficients[i];
      for (let j = 0; withCovariance && j <= i; j++) {
        covariance[this.groups[i]][this.groups[j]] += (j < i ? 2 : 1) * features[i] * features[j] * this.covariance[entry++];
      }
    }

    const masks = this.support.modifiers.map((bins) => {
      const value = bins.covariate < 0 ? EffectModel.additive(this.support.score, patient) : patient[bins.covariate];
      return value >= bins.low && value <= bins.high ? bins.intervals[EffectModel.cellOf(bins.edges, value)] : "";
    });
    return { means, covariance, masks: [this.support.cohort, ...masks] };
  }

  /** The first and last interval in which an effect needs support, or null if it reaches outside them all. A model of format 1 has no start there, and needs only the time's own. */
  span(time) {
    const { times, start } = this.support;
    const from = Math.min(time, start ?? time);
    const to = Math.max(time, start ?? time);
    if (from < times[0] || to > times.at(-1)) return null;
    const ends = times.slice(1);
    const last = ends.filter((end) => end < to).length;
    const first = start !== null && from < times.at(-1) ? EffectModel.cellOf(ends, from) : last;
    return { first, last: Math.max(first, last) };
  }

  point(time) {
    return {
      values: this.timeFunctions.map(([margin, index]) => (margin < 0 ? 1 : EffectModel.functions(this.margins[margin], time)[index])),
      integrals: this.timeFunctions.map(([margin, index]) => (margin < 0 ? time - this.start : EffectModel.integral(this.margins[margin], index, this.start, time))),
      span: this.span(time),
    };
  }

  at(curve, point) {
    const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
    const combine = (weights) => {
      const value = dot(weights, curve.means);
      const variance = this.covarianceScale * dot(weights, curve.covariance.map((row) => dot(weights, row)));
      const reach = 1.959963984540054 * Math.sqrt(Math.max(0, variance));
      return { value, lower: value - reach, upper: value + reach };
    };
    const cumulative = combine(point.integrals);
    const survival = (integral) => Math.exp(Math.min(-integral, 700));
    return {
      hazard: combine(point.values),
      cumulative,
      ratio: { value: survival(cumulative.value), lower: survival(cumulative.upper), upper: survival(cumulative.lower) },
      supported: point.span !== null && curve.masks.every((mask) => /^1+$/.test(mask.slice(point.span.first, point.span.last + 1))),
    };
  }
}
