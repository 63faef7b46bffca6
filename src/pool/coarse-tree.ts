/**
 * A rough value of a loan's option, in microseconds: a one-factor Gaussian tree with a few stages and nodes. It need not
 * be right, since representatives correct it. It must be smooth in the loan's terms, and feel the curve and the
 * volatilities where the loan does.
 *
 * At a stage the standardised state z has raised the swap rate by deviation · (z + tilt). Deflated, the right then pays
 *
 *     exp(−tilt · z − ½ tilt²) · (exercise − annuity · deviation · (z + tilt))
 */
import { Stencil } from "../math/gaussian-stencil.js";
import { addPositivePart } from "../math/positive-part.js";
import type { Loan } from "./loan.js";
import { MOST_STAGES, type Stages } from "./stages.js";

const NODES = 13;
const SPACING = 0.56;
const MIDDLE = (NODES - 1) / 2;
/** A step's noise is rounded to one of this many sizes, each with its own matrix. */
const NOISES = 1024;
/** The most points on which the balance under an allowance is followed. */
const LEVELS = 11;
/** A balance this small is none. */
const SLIVER = 1e-9;
/** Where the layers start whose allowance for the year is spent, and those where it is still open. */
const [SPENT, OPEN] = [0, (LEVELS + 2) * NODES];
/** The slope of the logistic curve that stands for a step rule, before the grid widens it. */
const STEEP = -2000;

/** Node i leads to the nodes from `ranges[2i]` up to `ranges[2i + 1]`, by row i of `weights`. */
interface Transition {
  readonly weights: Float64Array;
  readonly ranges: Uint8Array;
}

const transitions = new Array<Transition | undefined>(NOISES + 1).fill(undefined);

/** z′ = ρ z + √(1 − ρ²) Z */
function transitionFor(correlation: number): Transition {
  const size = Math.round(NOISES * Math.sqrt(1 - correlation * correlation));
  const known = transitions[size];
  if (known) return known;
  const noise = size / NOISES;
  const stencil = new Stencil();
  const made = { weights: new Float64Array(NODES * NODES), ranges: new Uint8Array(2 * NODES) };
  const within = (node: number): number => Math.min(NODES - 1, Math.max(0, node));
  for (let i = 0; i < NODES; i++) {
    stencil.place(MIDDLE + Math.sqrt(1 - noise * noise) * (i - MIDDLE), noise / SPACING);
    for (let j = 0; j < stencil.count; j++) made.weights[i * NODES + within(stencil.first + j)] += stencil.weights[j];
    made.ranges.set([within(stencil.first), within(stencil.first + stencil.count - 1) + 1], 2 * i);
  }
  transitions[size] = made;
  return made;
}

const byNode = (layers = 1): Float64Array => new Float64Array(layers * NODES);
const before = byNode();

/** Replaces the values at `at` by their means as seen a stage earlier. */
function stepBack({ weights, ranges }: Transition, values: Float64Array, at: number): void {
  for (let i = 0; i < NODES; i++) before[i] = values[at + i];
  for (let i = 0; i < NODES; i++) {
    let sum = 0;
    for (let j = ranges[2 * i], end = ranges[2 * i + 1]; j < end; j++) sum += weights[i * NODES + j] * before[j];
    values[at + i] = sum;
  }
}

/** Carries the masses at `at` a stage on. */
function stepForward({ weights, ranges }: Transition, masses: Float64Array, at: number): void {
  for (let i = 0; i < NODES; i++) {
    before[i] = masses[at + i];
    masses[at + i] = 0;
  }
  for (let i = 0; i < NODES; i++) {
    const mass = before[i];
    for (let j = ranges[2 * i], end = ranges[2 * i + 1]; j < end; j++) masses[at + j] += weights[i * NODES + j] * mass;
  }
}

const SIXTH = 1 / 6;
const square = (x: number): number => x * x;
/** Close to e^{−x}, for x ≥ 0, at a fraction of its cost. */
const fall = (x: number): number => 1 / (1 + x * (1 + x * (0.5 + x * SIXTH)));

export class CoarseTree {
  /** By stage, once `trace` has run: the value's derivatives by the stage's exercise value, and by its other terms. */
  readonly used = new Float64Array(MOST_STAGES);
  readonly byAnnuity = new Float64Array(MOST_STAGES);
  readonly byDeviation = new Float64Array(MOST_STAGES);
  readonly bySwapRate = new Float64Array(MOST_STAGES);

  private readonly steps: Transition[] = [];
  /** By stage and node. */
  private readonly deflators = byNode(MOST_STAGES);
  private readonly payoffs = byNode(MOST_STAGES);
  /** By stage and node under a rule: the mass that arrives, the share prepaid, and its rate, seasoned and burnt out. */
  private readonly arrivals = byNode(MOST_STAGES);
  private readonly shares = byNode(MOST_STAGES);
  private readonly rates = byNode(MOST_STAGES);
  /** By stage and node: the rate's derivative by the swap rate, and the damping as it arrives and as the stage adds to it. */
  private readonly slopes = byNode(MOST_STAGES);
  private readonly dampings = byNode(MOST_STAGES);
  private readonly burns = byNode(MOST_STAGES);
  /** The derivative of a burn's logarithm by the swap rate. */
  private readonly burnSlopes = byNode(MOST_STAGES);
  /** By turn, level of the balance and node: what repaying gains over waiting. */
  private readonly gains = byNode(2 * MOST_STAGES * LEVELS);
  private readonly layers = byNode(2 * (LEVELS + 2));
  /** By stage, how many levels the balance can have reached. */
  private readonly reached = new Int32Array(MOST_STAGES);
  private readonly row = byNode();
  /** The balances that are followed, as shares of the scheduled one, from 1 down to 0. */
  private readonly levels = new Float64Array(LEVELS + 1);

  constructor(
    private readonly loan: Loan,
    private readonly stages: Stages,
  ) {}

  /** What the rights are worth to their owner, on the stages as last measured. `side` is 1 for a call, −1 for a put. */
  value(side: number): number {
    const { count, stateDeviations, tilts, exercises, annuities, deviations } = this.stages;
    for (let k = 0; k < count; k++) {
      this.steps[k] = transitionFor(k > 0 && stateDeviations[k] > 0 ? stateDeviations[k - 1] / stateDeviations[k] : 0);
      const tilt = tilts[k];
      const ratio = Math.exp(-tilt * SPACING);
      let deflator = Math.exp(tilt * (MIDDLE * SPACING - tilt / 2));
      for (let i = 0; i < NODES; i++, deflator *= ratio) {
        const rise = deviations[k] * ((i - MIDDLE) * SPACING + tilt);
        this.deflators[k * NODES + i] = side * deflator;
        this.payoffs[k * NODES + i] = side * deflator * (exercises[k] - annuities[k] * rise);
      }
    }
    return this.loan.rule ? this.ruleValue() : this.optimalValue();
  }

  /** Fills the derivatives for the latest value. They hold the tilts and the correlations fixed. */
  trace(): void {
    const { count, annuities, deviations } = this.stages;
    const { byAnnuity, byDeviation } = this;
    for (const byStage of [this.used, byAnnuity, byDeviation, this.bySwapRate]) byStage.fill(0, 0, count);
    if (this.loan.rule) this.traceRule();
    else this.traceOptimal();
    for (let k = 0; k < count; k++) {
      byDeviation[k] += byAnnuity[k] * annuities[k];
      byAnnuity[k] *= deviations[k];
    }
  }

  /** Notes that so much is repaid at a node. `byAnnuity` lacks its factor, the deviation, until `trace` ends. */
  private use(stage: number, node: number, amount: number): void {
    const deflated = amount * this.deflators[stage * NODES + node];
    this.used[stage] += deflated;
    this.byAnnuity[stage] -= deflated * ((node - MIDDLE) * SPACING + this.stages.tilts[stage]);
  }

  /** Forwards. Under burnout each node carries its mass, and that mass weighted by how far its rate is damped. */
  private ruleValue(): number {
    const { loan, stages, layers, payoffs, arrivals, shares, rates, slopes, dampings, burns, burnSlopes } = this;
    const rule = loan.rule!;
    const burnout = 100 * (rule.burnout ?? 0);
    const breakEven = loan.trade.rate - (loan.trade.mortgageSpread ?? 0);
    const base = rule.kind === "logistic" ? rule.base : rule.kind === "constant" ? rule.cpr : 0;
    const range = rule.kind === "logistic" ? rule.range : rule.kind === "step" ? rule.max : 0;
    const sharpSlope = rule.kind === "logistic" ? rule.slope : STEEP;
    const shift = rule.kind === "logistic" ? rule.shift : rule.kind === "step" ? -STEEP * rule.threshold : 0;
    layers.fill(0, 0, 2 * NODES);
    layers[MIDDLE] = 1;
    layers[NODES + MIDDLE] = 1;
    let value = 0;
    for (let k = 0; k < stages.count; k++) {
      stepForward(this.steps[k], layers, 0);
      if (burnout > 0) stepForward(this.steps[k], layers, NODES);
      const years = stages.years[k];
      const burnYears = stages.burnYears[k];
      const earlier = (burnYears - burnYears / (stages.edges[k + 1] - stages.edges[k])) / 2;
      const seasoning = stages.seasonings[k];
      const gap = stages.deviations[k] * SPACING;
      // A curve that is steeper than the grid would ripple as it crosses the nodes.
      const softness = 1 / Math.sqrt(Math.sqrt(1 + square(square((sharpSlope * gap) / 2.5))));
      const slope = softness * sharpSlope;
      let incentive = breakEven - stages.swapRates[k] - stages.deviations[k] * stages.tilts[k] + MIDDLE * gap;
      let odds = Math.exp(Math.min(300, slope * incentive + softness * shift));
      const ratio = Math.exp(-slope * gap);
      const quarter = gap > 0 ? 1 / (4 * gap) : 0;
      for (let i = 0, at = k * NODES; i < NODES; i++, at++, odds *= ratio, incentive -= gap) {
        const mass = layers[i];
        const height = 1 / (1 + odds);
        let scale = seasoning;
        let sooner = 0;
        if (burnout > 0) {
          const excess = incentive > gap ? incentive : incentive < -gap ? 0 : square(incentive + gap) * quarter;
          const rising = incentive > gap ? burnout : incentive < -gap ? 0 : 2 * burnout * (incentive + gap) * quarter;
          const damping = layers[NODES + i] / mass;
          dampings[at] = damping < 1 ? (damping > 0 ? damping : 0) : 1;
          burns[at] = fall(burnout * excess * burnYears);
          burnSlopes[at] = rising * burnYears;
          // A right's own period burns only the later ones.
          scale *= fall(burnout * excess * earlier) * dampings[at];
          sooner = rising * earlier;
          layers[NODES + i] *= burns[at];
        }
        const cpr = scale * (base + range * height);
        // The series is close to −log(1 − CPR).
        const stays = fall(years * cpr * (1 + cpr * (0.5 + cpr * (0.3 + cpr * 0.5))));
        value += mass * (1 - stays) * payoffs[at];
        layers[i] = mass * stays;
        layers[NODES + i] *= stays;
        arrivals[at] = mass;
        shares[at] = 1 - stays;
        rates[at] = cpr;
        slopes[at] = scale * range * slope * height * (1 - height) + cpr * sooner;
      }
    }
    return value;
  }

  /** Backwards. The two layers are the value's derivatives by a node's mass, and by its damped mass. */
  private traceRule(): void {
    const { layers, stages, arrivals, shares, rates, slopes, dampings, burns, burnSlopes, payoffs } = this;
    const burning = !!this.loan.rule!.burnout;
    layers.fill(0, 0, 2 * NODES);
    for (let k = stages.count - 1; k >= 0; k--) {
      for (let i = 0, at = k * NODES; i < NODES; i++, at++) {
        const stays = 1 - shares[at];
        const rate = rates[at];
        const damped = burning ? layers[NODES + i] * burns[at] : 0;
        const carried = damped * dampings[at];
        const byRate = (payoffs[at] - layers[i] - carried) * stays * stages.years[k] * (1 + rate * (1 + rate));
        const bySwapRate = arrivals[at] * (byRate * slopes[at] + carried * stays * burnSlopes[at]);
        this.use(k, i, arrivals[at] * shares[at]);
        this.bySwapRate[k] += bySwapRate;
        this.byDeviation[k] += bySwapRate * ((i - MIDDLE) * SPACING + stages.tilts[k]);
        layers[i] = shares[at] * payoffs[at] + stays * layers[i];
        if (!burning || !(dampings[at] > 0)) continue;
        layers[i] -= byRate * rate;
        layers[NODES + i] = damped * stays + (byRate * rate) / dampings[at];
      }
      stepBack(this.steps[k], layers, 0);
      if (burning) stepBack(this.steps[k], layers, NODES);
    }
  }

  /**
   * Backwards, with a layer for each level of the balance; a right in full has one. An allowance that is not used at
   * the start of its year stays open for a late turn. The next year's first stage stands for the last of those.
   */
  private optimalValue(): number {
    const { layers, stages } = this;
    const { count, limits, lateLimits } = stages;
    this.placeLevels();
    layers.fill(0);
    let open = SPENT;
    for (let k = count - 1; k >= 0; k--) {
      const reached = this.reached[k];
      const opensYear = limits[k] > 0;
      for (let level = 0; opensYear && level < reached; level++) this.decide(2 * k, level, limits[k], open, SPENT);
      const waiting = opensYear ? SPENT : open;
      open = lateLimits[k] > 0 ? OPEN : SPENT;
      for (let level = 0; level < reached; level++) {
        if (open === OPEN) this.decide(2 * k + 1, level, lateLimits[k], waiting, OPEN);
        if (open === OPEN) stepBack(this.steps[k], layers, OPEN + level * NODES);
        stepBack(this.steps[k], layers, SPENT + level * NODES);
      }
    }
    return layers[SPENT + MIDDLE];
  }

  /** Writes to the layers at `to` the better of holding on with those at `held`, and repaying. A stage has two turns. */
  private decide(turn: number, level: number, limit: number, held: number, to: number): void {
    const { layers, row, payoffs, gains } = this;
    const repaid = Math.min(limit, this.levels[level]);
    const landing = this.landing(level, repaid);
    const low = SPENT + Math.floor(landing) * NODES;
    const weight = landing - Math.floor(landing);
    const payoffAt = (turn >> 1) * NODES;
    const gainAt = (turn * LEVELS + level) * NODES;
    const at = level * NODES;
    for (let i = 0; i < NODES; i++) {
      const holding = layers[held + at + i];
      const after = (1 - weight) * layers[low + i] + weight * layers[low + NODES + i];
      row[i] = repaid * payoffs[payoffAt + i] + after - holding;
      gains[gainAt + i] = row[i];
      layers[to + at + i] = holding;
    }
    addPositivePart(layers, row, to + at);
  }

  /** Forwards, by the decisions that `optimalValue` took. */
  private traceOptimal(): void {
    const { layers } = this;
    const { count, limits, lateLimits } = this.stages;
    layers.fill(0);
    layers[SPENT + MIDDLE] = 1;
    for (let k = 0; k < count; k++) {
      const late = lateLimits[k] > 0;
      const kept = k + 1 < count && lateLimits[k + 1] > 0 ? OPEN : SPENT;
      const opensYear = limits[k] > 0;
      const top = this.reached[k] - 1;
      for (let level = top; level >= 0; level--) {
        stepForward(this.steps[k], layers, SPENT + level * NODES);
        if (late) stepForward(this.steps[k], layers, OPEN + level * NODES);
        if (late) this.follow(2 * k + 1, level, lateLimits[k], OPEN, opensYear ? SPENT : kept);
      }
      for (let level = top; opensYear && level >= 0; level--) this.follow(2 * k, level, limits[k], SPENT, kept);
    }
  }

  /** Moves the masses at `from` down where they repay, and otherwise to `kept`. */
  private follow(turn: number, level: number, limit: number, from: number, kept: number): void {
    const { layers, gains } = this;
    const repaid = Math.min(limit, this.levels[level]);
    const landing = this.landing(level, repaid);
    const low = SPENT + Math.floor(landing) * NODES;
    const weight = landing - Math.floor(landing);
    const stage = turn >> 1;
    for (let i = 0, at = (turn * LEVELS + level) * NODES; i < NODES; i++, at++) {
      const mass = layers[from + level * NODES + i];
      // The share of the node's cell in which repaying gains.
      const width = Math.abs(gains[i < NODES - 1 ? at + 1 : at] - gains[i > 0 ? at - 1 : at]) / 2;
      const moved = mass * Math.min(1, Math.max(0, 0.5 + gains[at] / (width + 1e-300)));
      this.use(stage, i, moved * repaid);
      layers[from + level * NODES + i] = 0;
      layers[kept + level * NODES + i] += mass - moved;
      layers[low + i] += moved * (1 - weight);
      layers[low + NODES + i] += moved * weight;
    }
  }

  /** The levels are those of a borrower who repays all that is allowed, so that deep in the money they are exact. */
  private placeLevels(): void {
    const { levels, reached } = this;
    const { count, limits } = this.stages;
    let years = 0;
    for (let k = 0, left = 1; k < count && left > SLIVER; left -= limits[k++]) if (limits[k] > 0) years++;
    const stride = Math.ceil((years + 1) / LEVELS);
    let size = 0;
    for (let k = 0, year = 0, left = 1; k < count; left -= limits[k++]) {
      if ((k === 0 || limits[k - 1] > 0) && year++ % stride === 0 && left > SLIVER) levels[size++] = left;
      reached[k] = size + Number(stride > 1);
    }
    for (let k = 0; k < count; k++) reached[k] = Math.min(size, reached[k]);
    levels[size] = 0;
  }

  /** Where among the levels a repayment leaves the balance. */
  private landing(level: number, repaid: number): number {
    const { levels } = this;
    const left = levels[level] - repaid;
    let above = level;
    while (levels[above + 1] > left) above++;
    return above + (levels[above] - left) / (levels[above] - levels[above + 1]);
  }
}
