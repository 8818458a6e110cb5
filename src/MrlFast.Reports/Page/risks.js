/* global boundedExp, clamp, dot, perArm */
/* exported PatientRisks */

// What follows from two hazards. Each class follows the engine's of the same name, whose comments give the formulas.

/**
 * One arm's cumulative incidence from the start. A standing has a time, the chance of being free of all events, the
 * risk of the event, that of a competing one, and the mean time lost to the event.
 */
class Incidence {
  constructor(grid, hazards, competing) {
    Object.assign(this, { grid, hazards, competing, standings: [] });
    this.standings[grid.first] = { time: grid.start, free: 1, risk: 0, other: 0, lost: 0 };
    for (let step = grid.first; step + 1 < grid.times.length; step++) {
      this.standings[step + 1] = this.advance(step, grid.times[step + 1]);
    }
  }

  at(time) {
    return time <= this.grid.start ? this.standings[this.grid.first] : this.advance(this.grid.stepOf(time), time);
  }

  /** From a step's beginning to a time within it. */
  advance(step, time) {
    const { hazards, competing } = this;
    const from = this.standings[step];
    const { last, ofFirst, ofLast } = this.grid.integral(step, time);
    const cumulative = ofFirst * (hazards[step] + competing[step]) + ofLast * (hazards[last] + competing[last]);
    const own = hazards[step] + hazards[last];
    const share = own / (own + competing[step] + competing[last]);

    const leaving = -Math.expm1(-cumulative);
    const meanLeft = cumulative > 0 ? 1 - leaving / cumulative : 0;
    return {
      time,
      free: from.free * Math.exp(-cumulative),
      risk: Math.min(1, from.risk + share * from.free * leaving),
      other: from.other + (1 - share) * from.free * leaving,
      lost: from.lost + (time - from.time) * (from.risk + share * from.free * meanLeft),
    };
  }

  /** Each step's part before the end: where it stops, and the mean of its two ends. */
  *stepsBefore(end) {
    const { times, first } = this.grid;
    for (let step = first; step < times.length && times[step] < end.time; step++) {
      const from = this.standings[step];
      const to = step + 1 < times.length && times[step + 1] < end.time ? this.standings[step + 1] : end;
      const mean = (part) => (from[part] + to[part]) / 2;
      yield { step, to: to.time, middle: { time: mean("time"), risk: mean("risk"), other: mean("other"), lost: mean("lost") } };
    }
  }

  /** Adds a multiple of the risk's derivatives in the two hazards. */
  addRiskGradient(end, factor, byHazard, byCompeting) {
    for (const { step, to, middle } of this.stepsBefore(end)) {
      this.grid.addIntegral(byHazard, step, to, factor * (end.free + end.other - middle.other));
      this.grid.addIntegral(byCompeting, step, to, factor * (middle.risk - end.risk));
    }
  }

  /** The same for the time lost. */
  addLostGradient(end, factor, byHazard, byCompeting) {
    for (const { step, to, middle } of this.stepsBefore(end)) {
      const remaining = end.time - middle.time;
      const lostLater = end.lost - middle.lost;
      this.grid.addIntegral(byHazard, step, to, factor * (remaining * (1 - middle.other) - lostLater));
      this.grid.addIntegral(byCompeting, step, to, factor * (remaining * middle.risk - lostLater));
    }
  }
}

/** One patient's estimates, with intervals by the delta method. */
class PatientRisks {
  constructor(pair, hazards, criticalValue) {
    Object.assign(this, { pair, hazards, criticalValue });
    this.arms = [0, 1].map((arm) => new Incidence(pair.grid, hazards.event[arm], hazards.competing[arm]));
  }

  /** The normal interval, cut off at what is possible. */
  within(limit, value, deviation) {
    const held = clamp(value, -limit, limit);
    const reach = this.criticalValue * deviation;
    return { value: held, lower: Math.max(-limit, held - reach), upper: Math.min(limit, held + reach) };
  }

  at(point) {
    const standings = this.arms.map((arm) => arm.at(point.time));
    return {
      hazardRatio: this.hazardRatio(point.values),
      riskControl: this.risk(0, standings[0]),
      riskTreated: this.risk(1, standings[1]),
      riskDifference: this.riskDifference(standings),
      timeGained: this.timeGained(standings),
    };
  }

  zeroGradient() {
    const times = this.pair.grid.times.length;
    return { event: perArm(times), competing: perArm(times) };
  }

  /** The standard deviation of a combination of the arms' weighted hazards. */
  contrastDeviation(weights, ofControl, ofTreated) {
    if (!this.hazards.withIntervals) return 0;
    const event = [ofControl, ofTreated].map((factor) => weights.map((weight) => factor * weight));
    return this.hazards.doubtAbout({ event, competing: perArm(weights.length) }).deviation;
  }

  /** The hazard difference or its integral, per unit of treatment. */
  difference(weights) {
    const gap = this.pair.doseGap;
    const [control, treated] = this.hazards.event.map((hazards) => dot(weights, hazards));
    return this.within(Number.MAX_VALUE, (treated - control) / gap, this.contrastDeviation(weights, -1 / gap, 1 / gap));
  }

  /** The interval is normal for the logarithm. */
  hazardRatio(weights) {
    const [control, treated] = this.hazards.event.map((hazards) => dot(weights, hazards));
    const log = Math.log(treated / control);
    const reach = this.criticalValue * this.contrastDeviation(weights, -1 / control, 1 / treated);
    return { value: Math.exp(log), lower: Math.exp(log - reach), upper: boundedExp(log + reach) };
  }

  /** The interval is normal for log(−log(1 − risk)), and so lies within 0 and 1. */
  risk(arm, standing) {
    const value = standing.risk;
    if (value === 0 || value === 1) return { value, lower: value, upper: value };
    const cumulative = -Math.log1p(-value);
    const gradient = this.zeroGradient();
    this.arms[arm].addRiskGradient(standing, 1 / (1 - value), gradient.event[arm], gradient.competing[arm]);
    const { multiplying, adding, deviation } = this.hazards.doubtAbout(gradient);
    const lower = -Math.expm1(-cumulative * Math.exp(-this.criticalValue * deviation / cumulative));
    const multiplied = cumulative * boundedExp(this.criticalValue * multiplying / cumulative);
    const upper = -Math.expm1(-cumulative - Math.hypot(multiplied - cumulative, this.criticalValue * adding));
    return { value, lower: Math.min(lower, value), upper: Math.max(upper, value) };
  }

  riskDifference([control, treated]) {
    const gradient = this.zeroGradient();
    this.arms[0].addRiskGradient(control, -1, gradient.event[0], gradient.competing[0]);
    this.arms[1].addRiskGradient(treated, 1, gradient.event[1], gradient.competing[1]);
    return this.within(1, treated.risk - control.risk, this.hazards.doubtAbout(gradient).deviation);
  }

  timeGained([control, treated]) {
    const gradient = this.zeroGradient();
    this.arms[0].addLostGradient(control, 1, gradient.event[0], gradient.competing[0]);
    this.arms[1].addLostGradient(treated, -1, gradient.event[1], gradient.competing[1]);
    return this.within(control.time - this.pair.grid.start, control.lost - treated.lost, this.hazards.doubtAbout(gradient).deviation);
  }
}
