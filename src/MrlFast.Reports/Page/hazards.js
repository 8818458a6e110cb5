/* global EffectSurface, dot */
/* exported HazardPair, clamp, perArm */

// Both arms' hazards. Each class follows the engine's of the same name, whose comments give the formulas.

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

function perArm(times) {
  return [new Float64Array(times), new Float64Array(times)];
}

/** The times at which hazards are found. Between them a hazard is linear, and beyond the ends constant. */
class HazardGrid {
  constructor(times, start) {
    Object.assign(this, { times, start, first: times.indexOf(start) });
  }

  /** The weights on a hazard's values that give it at a time, and its integral from the start. */
  point(time) {
    const values = new Float64Array(this.times.length);
    const own = this.stepOf(time);
    const { last, share } = this.locate(own, time);
    values[own] += 1 - share;
    values[last] += share;

    const integrals = new Float64Array(this.times.length);
    const direction = own < this.first ? -1 : 1;
    for (let step = Math.min(this.first, own); step < Math.max(this.first, own); step++) {
      this.addIntegral(integrals, step, this.times[step + 1], direction);
    }

    this.addIntegral(integrals, own, time, 1);
    return { time, values, integrals };
  }

  stepOf(time) {
    return Math.max(0, EffectSurface.cellOf(this.times, time) - 1);
  }

  /** A step's other end, and how far towards it a time lies. */
  locate(step, time) {
    const last = Math.min(step + 1, this.times.length - 1);
    const share = last > step ? clamp((time - this.times[step]) / (this.times[last] - this.times[step]), 0, 1) : 0;
    return { last, share };
  }

  /** The weights of a step's two ends in a hazard's integral from its beginning to a time. */
  integral(step, to) {
    const { last, share } = this.locate(step, to);
    const length = to - this.times[step];
    const ofLast = length * share / 2;
    return { last, ofFirst: length - ofLast, ofLast };
  }

  addIntegral(weights, step, to, factor) {
    const { last, ofFirst, ofLast } = this.integral(step, to);
    weights[step] += factor * ofFirst;
    weights[last] += factor * ofLast;
  }
}

/** One surface for one patient, at each time of the grid. The table has a row of the functions of time for each. */
class Course {
  constructor(curve, timeTable) {
    Object.assign(this, { curve, timeTable });
    this.values = timeTable.map((functions) => dot(functions, curve.means));
  }

  /** The standard deviation of a weighted sum of the values. */
  deviation(weights) {
    const byFunction = new Float64Array(this.curve.means.length);
    this.timeTable.forEach((functions, k) => {
      for (let f = 0; f < functions.length; f++) byFunction[f] += weights[k] * functions[f];
    });
    return this.curve.deviation(byFunction);
  }
}

/** One patient's hazards, by arm and time, and how each fit's error reaches them. */
class PatientHazards {
  /** No logarithm of a hazard is larger, or less than its negative. */
  static LARGEST_LOG = 200;

  /** Both arms are raised alike until each has this share of what the ratio gives it. */
  static LEAST_SHARE = 0.05;

  constructor(pair, propensity, courses, withIntervals) {
    Object.assign(this, { recipe: pair.recipe, propensity, courses, withIntervals });
    this.doses = [pair.recipe.compared.control, pair.recipe.compared.treated];
    const times = pair.grid.times.length;
    for (const name of ["event", "competing", "byLevel", "byRatio", "byDifference", "byWeight", "byCompetingRatio"]) {
      this[name] = perArm(times);
    }

    for (let k = 0; k < times; k++) {
      this.writeEvent(k);
      if (courses.competing) this.writeCompeting(k);
    }
  }

  /** exp(η + xθ), held finite and above 0. */
  hazard({ control, ratio }, k, treatment) {
    const log = control.values[k] + treatment * ratio.values[k];
    return Math.exp(clamp(log, -PatientHazards.LARGEST_LOG, PatientHazards.LARGEST_LOG));
  }

  /** The hazard of those with the patient's propensity, and the mean treatment among their events. */
  pooled(logCourses, k) {
    const { propensity } = this;
    if (this.recipe.manyDoses) return { level: this.hazard(logCourses, k, propensity), eventShare: propensity };
    const fromTreated = propensity * this.hazard(logCourses, k, 1);
    const level = (1 - propensity) * this.hazard(logCourses, k, 0) + fromTreated;
    return { level, eventShare: fromTreated / level };
  }

  writeEvent(k) {
    const higher = Math.max(...this.doses.map((treatment) => this.hazard(this.courses.event, k, treatment)));
    const weight = 1 - (1 - this.recipe.ratioWeight) / (1 + (this.recipe.differenceNoise / higher) ** 2);
    const { level, eventShare } = this.pooled(this.courses.event, k);
    const floors = [0, 0];
    this.doses.forEach((treatment, arm) => {
      const excessDose = (treatment - this.propensity) * this.recipe.doseRange;
      const onRatio = this.hazard(this.courses.event, k, treatment);
      const onDifference = level + excessDose * this.courses.difference.values[k];
      this.event[arm][k] = weight * onRatio + (1 - weight) * onDifference;
      this.byLevel[arm][k] = weight * onRatio + (1 - weight) * level;
      this.byRatio[arm][k] = Math.sqrt(weight) * onRatio * (treatment - eventShare);
      this.byDifference[arm][k] = Math.sqrt(1 - weight) * excessDose;
      this.byWeight[arm][k] = Math.sqrt(weight * (1 - weight)) * (onRatio - onDifference);
      floors[arm] = PatientHazards.LEAST_SHARE * onRatio;
    });

    const lift = Math.max(0, floors[0] - this.event[0][k], floors[1] - this.event[1][k]);
    floors.forEach((floor, arm) => { this.event[arm][k] = Math.max(this.event[arm][k] + lift, floor); });
  }

  writeCompeting(k) {
    const { eventShare } = this.pooled(this.courses.competing, k);
    this.doses.forEach((treatment, arm) => {
      this.competing[arm][k] = this.hazard(this.courses.competing, k, treatment);
      this.byCompetingRatio[arm][k] = this.competing[arm][k] * (treatment - eventShare);
    });
  }

  /** A quantity's standard deviation by the delta method, from its derivatives in `event` and `competing`. */
  doubtAbout(gradient) {
    const chain = (outer, inner) => outer[0].map((_, k) => outer[0][k] * inner[0][k] + outer[1][k] * inner[1][k]);
    const { difference, event, competing } = this.courses;
    const ofLevel = event.control.deviation(chain(gradient.event, this.byLevel));
    const ofRatio = event.ratio.deviation(chain(gradient.event, this.byRatio));
    const ofDifference = difference.deviation(chain(gradient.event, this.byDifference));
    const ofGap = chain(gradient.event, this.byWeight).reduce((sum, term) => sum + term);
    const ofCompetingLevel = competing?.control.deviation(chain(gradient.competing, this.competing)) ?? 0;
    const ofCompetingRatio = competing?.ratio.deviation(chain(gradient.competing, this.byCompetingRatio)) ?? 0;
    const multiplying = Math.hypot(ofLevel, ofRatio, ofCompetingLevel, ofCompetingRatio);
    const adding = Math.hypot(ofDifference, ofGap);
    return { multiplying, adding, deviation: Math.hypot(multiplying, adding) };
  }
}

/** Both arms' hazards for any patient. */
class HazardPair {
  constructor({ recipe, event, competing }, difference) {
    this.recipe = recipe;
    this.grid = new HazardGrid(recipe.times, difference.start);
    this.doseGap = (recipe.compared.treated - recipe.compared.control) * recipe.doseRange;

    const timeTable = (surface) => recipe.times.map((time) => surface.values(time));
    const tabled = (packed) => {
      const surface = new EffectSurface(packed, difference.start);
      return { surface, table: timeTable(surface) };
    };
    const logHazards = ({ control, ratio }) => ({ control: tabled(control), ratio: tabled(ratio) });
    this.differenceTable = timeTable(difference);
    this.event = logHazards(event);
    this.competing = competing && logHazards(competing);
  }

  /** The patient needs every covariate. `differenceCurve` is theirs on the difference's surface. */
  of(patient, differenceCurve, withIntervals) {
    const course = ({ surface, table }) => new Course(surface.curve(patient, withIntervals), table);
    const logCourses = ({ control, ratio }) => ({ control: course(control), ratio: course(ratio) });
    const courses = {
      difference: new Course(differenceCurve, this.differenceTable),
      event: logCourses(this.event),
      competing: this.competing && logCourses(this.competing),
    };
    const propensity = 1 / (1 + Math.exp(-EffectSurface.additive(this.recipe.propensity, patient)));
    return new PatientHazards(this, propensity, courses, withIntervals);
  }
}
