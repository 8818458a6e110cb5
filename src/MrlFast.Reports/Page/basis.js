/* exported EffectSurface, boundedExp, dot */

/** Far outside the data a ratio saturates, and stays a number. */
function boundedExp(log) {
  return Math.exp(Math.min(log, 700));
}

function dot(a, b) {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

/** One patient's coefficient for each function of time, and their covariance or null. */
class EffectCurve {
  constructor(means, covariance) {
    Object.assign(this, { means, covariance });
  }

  /** The standard deviation of a weighted sum of the coefficients. It is 0 without their covariance. */
  deviation(weights) {
    if (!this.covariance) return 0;
    return Math.sqrt(Math.max(0, dot(weights, this.covariance.map((row) => dot(weights, row)))));
  }

  combine(weights, criticalValue) {
    const value = dot(weights, this.means);
    const reach = criticalValue * this.deviation(weights);
    return { value, lower: value - reach, upper: value + reach };
  }
}

/** A fitted function of time and the covariates. A patient is an array of covariate values, with a level's index for a factor. */
class EffectSurface {
  constructor(surface, start) {
    Object.assign(this, surface, { start });
    this.covariance = surface.covariance && EffectSurface.unpack(surface.covariance, surface.columns.length);
  }

  /** The lower triangle by rows. Its length tells its precision. */
  static unpack(base64, size) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let k = 0; k < bytes.length; k++) bytes[k] = text.charCodeAt(k);
    const entries = size * (size + 1) / 2;
    return bytes.length === 8 * entries ? new Float64Array(bytes.buffer) : new Float32Array(bytes.buffer);
  }

  static cellOf(edges, value) {
    return edges.filter((edge) => edge <= value).length;
  }

  static polynomial(coefficients, x) {
    return coefficients.reduceRight((sum, coefficient) => sum * x + coefficient, 0);
  }

  static functions(margin, value) {
    const cell = margin.cells[margin.knots.length ? EffectSurface.cellOf(margin.knots, value) : value];
    return cell.pieces.map((piece) => EffectSurface.polynomial(piece, (value - cell.origin) / cell.width));
  }

  static integral(margin, index, from, to) {
    if (to < from) return -EffectSurface.integral(margin, index, to, from);
    const cuts = [from, ...margin.knots.filter((knot) => knot > from && knot < to), to];
    return cuts.slice(1).reduce((sum, end, k) => {
      const cell = margin.cells[EffectSurface.cellOf(margin.knots, cuts[k])];
      const primitive = [0, ...cell.pieces[index].map((coefficient, power) => coefficient / (power + 1))];
      const at = (time) => EffectSurface.polynomial(primitive, (time - cell.origin) / cell.width);
      return sum + cell.width * (at(end) - at(cuts[k]));
    }, 0);
  }

  static additive(predictor, patient) {
    return predictor.functions.reduce((sum, { covariate, knots, table }) => {
      if (!knots.length) return sum + table[patient[covariate]];
      const first = 6 * EffectSurface.cellOf(knots, patient[covariate]);
      return sum + EffectSurface.polynomial(table.slice(first + 2, first + 6), (patient[covariate] - table[first]) * table[first + 1]);
    }, predictor.intercept);
  }

  /** A covariate's value, or below −1 a score's. */
  variable(index, patient) {
    if (index >= 0) return patient[index];
    const score = this.scores[-2 - index];
    const value = EffectSurface.additive(score.predictor, patient);
    return score.exponentiated ? Math.exp(Math.min(value, 100)) : value;
  }

  curve(patient, withCovariance) {
    const values = this.margins.map((margin) => {
      const isTime = margin.variable === -1;
      return isTime ? null : EffectSurface.functions(margin, this.variable(margin.variable, patient));
    });
    const features = this.columns.map((factors) => factors.reduce((product, [margin, index]) => product * values[margin][index], 1));
    const means = this.timeFunctions.map(() => 0);
    features.forEach((feature, i) => { means[this.groups[i]] += feature * this.coefficients[i]; });
    return new EffectCurve(means, withCovariance && this.covariance ? this.groupCovariance(features) : null);
  }

  /** Each pair of columns is counted twice on one side of the diagonal, which a quadratic form cannot tell from once on each. */
  groupCovariance(features) {
    const { groups, covariance } = this;
    const sums = this.timeFunctions.map(() => new Float64Array(this.timeFunctions.length));
    for (let i = 0, entry = 0; i < features.length; i++) {
      const row = sums[groups[i]];
      for (let j = 0; j <= i; j++) row[groups[j]] += (j < i ? 2 : 1) * features[i] * features[j] * covariance[entry++];
    }

    return sums.map((row) => row.map((sum) => sum * this.covarianceScale));
  }

  /** Each function of time. */
  values(time) {
    return this.timeFunctions.map(([margin, index]) => (margin < 0 ? 1 : EffectSurface.functions(this.margins[margin], time)[index]));
  }

  /** Their values, and their integrals from the start. */
  point(time) {
    const integrals = this.timeFunctions.map(([margin, index]) => {
      const isConstant = margin < 0;
      return isConstant ? time - this.start : EffectSurface.integral(this.margins[margin], index, this.start, time);
    });
    return { values: this.values(time), integrals };
  }
}
