/**
 * The grid of representative loans that a large tape is interpolated on.
 *
 * A loan's scheduled flows are valued exactly, and only its prepayment option is interpolated. The grid runs over
 * moneyness (the value above par, per unit of duration) and not over the rate: at a given moneyness the option is
 * smooth in the term, or nearly so where the curve has kinks.
 */
import { ignoresRates } from "../contracts/contract.js";
import { prepaymentOf } from "../contracts/policy.js";
import { firstPaymentOf } from "../contracts/resolve/exercise-dates.js";
import { resolveTrade } from "../contracts/resolve/resolve.js";
import { spreadCurve } from "../contracts/strips.js";
import { legOf } from "../contracts/terms.js";
import type { Trade } from "../contracts/trade.js";
import { formatTenor, tenorYears } from "../market/dates/tenor.js";
import { timelineOf } from "../market/dates/timeline.js";
import type { Market, MarketData } from "../market/types.js";
import { lagrangeWeights } from "../math/lagrange.js";
import { toDecimals } from "../math/rounding.js";
import { risingRoot } from "../methods/lattice/par-rate.js";

const evenly = (from: number, to: number, step: number): number[] =>
  Array.from({ length: Math.round((to - from) / step) + 1 }, (_, i) => from + i * step);

const AXES = {
  moneyness: { nodes: evenly(-0.15, 0.15, 0.00375), order: 4 },
  /** In months here. A family counts them in its own payments. */
  payments: {
    nodes: [1, 2, 3, 4, 6, 9, 12, 18, 24, 30, 36, 42, 48, 54, 60, 80, 100, 120, 144, 162, ...evenly(180, 600, 30)],
    order: 4,
  },
  /** The time to the next payment, in periods. */
  stub: { nodes: [0.03, 0.5, 1, 1.25], order: 3 },
  penalty: { nodes: [0, 0.0025, 0.005, 0.01, 0.015, 0.02, 0.03, 0.04, 0.05, 0.075, 0.1], order: 4 },
  spread: { nodes: evenly(-0.03, 0.12, 0.015), order: 3 },
  /** The mortgage spread less the discounting spread, which moves the incentive at a given moneyness. */
  lag: { nodes: evenly(-0.06, 0.06, 0.0025), order: 4 },
};
type AxisName = keyof typeof AXES;
const NAMES = Object.keys(AXES) as AxisName[];
/** Where a family's loans have no more than this many values of a term, those values are its nodes. */
const FEW = 6;
const OWN_TERMS = ["penalty", "spread", "lag"] as const;

/** A curve's quotes, and so its kinks, lie every five years at the long end. No interpolation reaches across one. */
const STRETCH_YEARS = 5;

/** The run of nodes, from and up to, between the two multiples of `length` around `x`. */
function stretchAround(nodes: readonly number[], x: number, length: number): [number, number] {
  const end = length * Math.ceil(x / length);
  return [nodes.findIndex((node) => node >= end - length), nodes.findLastIndex((node) => node <= end) + 1];
}

function ownTerms(trade: Trade, behavioural: boolean): Record<(typeof OWN_TERMS)[number], number> {
  const { penalty = 0, spread = 0, mortgageSpread = 0 } = trade;
  return { penalty, spread, lag: behavioural ? toDecimals(mortgageSpread - spread, 10) : 0 };
}

/** A loan's scheduled value, and the nodes and weights that give its option. */
export interface Placement {
  readonly scheduled: number;
  readonly accrued?: number;
  readonly nodes: readonly number[];
  readonly weights: readonly number[];
}

/** Loans that differ only along the axes. */
export class Family {
  count = 0;
  private readonly seen = { penalty: new Set<number>(), spread: new Set<number>(), lag: new Set<number>() };
  private chosen: Record<AxisName, readonly number[]> | undefined;

  constructor(
    private readonly template: Trade,
    private readonly behavioural: boolean,
    /** Whether its loans are in the middle of a whole period, and not of a first stub. */
    private readonly seasoned: boolean,
    /** Whether their first stub is too short to open their right. */
    private readonly lockedOut: boolean,
    private readonly data: MarketData,
    private readonly market: Market,
  ) {}

  add(trade: Trade): void {
    this.count++;
    const terms = ownTerms(trade, this.behavioural);
    for (const name of OWN_TERMS) if (this.seen[name].size <= FEW) this.seen[name].add(terms[name]);
  }

  /** Undefined for a loan that lies off the grid. Call it once every loan has been added. */
  place(trade: Trade): Placement | undefined {
    const { scheduled, accrued, moneyness, next } = this.measure(trade);
    const leg = legOf(trade);
    const stub = next * leg.perYear;
    const payments = Math.round(timelineOf(this.data).time(trade.maturity, leg) * leg.perYear - stub) + 1;
    const point = { moneyness, payments, stub, ...ownTerms(trade, this.behavioural) };
    let nodes = [0];
    let weights = [1];
    for (const name of NAMES) {
      const axis = this.axes[name];
      if (!(point[name] >= axis[0] && point[name] <= axis[axis.length - 1])) return undefined;
      const [from, to] =
        name === "payments" ? stretchAround(axis, payments, STRETCH_YEARS * leg.perYear) : [0, axis.length];
      const along = lagrangeWeights(axis.slice(from, to), point[name], AXES[name].order);
      const wider: number[] = [];
      const products: number[] = [];
      for (let i = 0; i < nodes.length; i++) {
        for (let j = 0; j < along.weights.length; j++) {
          wider.push(nodes[i] * axis.length + from + along.first + j);
          products.push(weights[i] * along.weights[j]);
        }
      }
      [nodes, weights] = [wider, products];
    }
    return { scheduled, accrued, nodes, weights };
  }

  /** The loan at a node, or undefined if no rate gives its moneyness. */
  representative(node: number): Trade | undefined {
    const point = {} as Record<AxisName, number>;
    for (const name of NAMES.toReversed()) {
      const axis = this.axes[name];
      point[name] = axis[node % axis.length];
      node = Math.floor(node / axis.length);
    }
    const { penalty, spread, lag } = point;
    const maturity = formatTenor((point.payments - 1 + point.stub) / legOf(this.template).perYear);
    const stub = point.stub > 1 ? "long-front" : undefined;
    const opens = formatTenor((point.stub + Number(this.lockedOut)) / legOf(this.template).perYear);
    const at = (rate: number): Trade => ({
      ...this.template,
      start: this.seasoned && point.stub < 1 ? formatTenor((point.stub - 1) / legOf(this.template).perYear) : undefined,
      maturity,
      stub: this.seasoned && point.stub < 1 ? "long-front" : stub,
      firstCall: this.template.firstCall ?? (this.seasoned ? undefined : opens),
      rate,
      penalty,
      spread,
      mortgageSpread: lag + spread,
    });
    // At very negative rates the duration passes through 0, so the search starts near par and its end is checked.
    const miss = (trial: number): number => this.measure(at(trial)).moneyness - point.moneyness;
    const rate = risingRoot(miss, 0.03 + spread);
    return rate !== undefined && Math.abs(miss(rate)) < 1e-7 ? at(rate) : undefined;
  }

  private get axes(): Record<AxisName, readonly number[]> {
    const nodesOf = (name: AxisName): number[] => {
      if (name === "payments") {
        const counts = AXES.payments.nodes.map((months) => Math.ceil((months * legOf(this.template).perYear) / 12));
        return [...new Set(counts)];
      }
      const seen = this.seen[name as (typeof OWN_TERMS)[number]] as Set<number> | undefined;
      return seen && seen.size <= FEW ? [...seen].sort((a, b) => a - b) : AXES[name].nodes;
    };
    return (this.chosen ??= Object.fromEntries(NAMES.map((name) => [name, nodesOf(name)])) as Record<
      AxisName,
      number[]
    >);
  }

  private measure(trade: Trade): { scheduled: number; accrued?: number; moneyness: number; next: number } {
    const { flows, spread, accrued } = resolveTrade({ ...trade, prepayment: "none" }, this.data, this.market);
    const curve = spreadCurve(this.market.discountCurve, spread);
    let [scheduled, duration] = [0, 0];
    for (let j = 0; j < flows.times.length; j++) {
      const value = flows.amounts[j] * curve.discount(flows.times[j]);
      scheduled += value;
      duration += value * flows.times[j];
    }
    // Scaled so that moneyness rises with the rate nearly one for one, however far from par.
    const moneyness = (Math.log(scheduled / (1 + (accrued ?? 0))) * scheduled) / duration;
    return { scheduled, accrued, moneyness: scheduled > 0 && duration > 0 ? moneyness : -1, next: flows.times[0] };
  }
}

/** Sorts a tape's prepayable loans into families. */
export class Families {
  readonly all = new Map<string, Family>();
  private readonly prepayments = new Map<string | undefined, ReturnType<typeof prepaymentOf>>();

  constructor(
    private readonly data: MarketData,
    private readonly market: Market,
  ) {}

  /** Undefined for a trade that must be valued in full. */
  of(trade: Trade): Family | undefined {
    const { id, type, source, frequency, amortisation, prepayment, firstCall, fixedPeriod, notice, dayCount } = trade;
    const irregular = trade.callSchedule ?? trade.notionalSchedule ?? trade.exerciseDates ?? trade.stub ?? trade.price;
    if (type !== "mortgage" || irregular !== undefined) return undefined;
    if (!this.prepayments.has(prepayment)) this.prepayments.set(prepayment, prepaymentOf(trade));
    const parsed = this.prepayments.get(prepayment)!;
    const rule = parsed.kind === "behavioural" ? parsed.rule : undefined;
    if (parsed.kind !== "optimal" && (!rule || ignoresRates(rule))) return undefined;
    const start = trade.start === undefined ? 0 : timelineOf(this.data).time(trade.start, legOf(trade));
    if (start > 0) return undefined;
    const years = trade.age === undefined ? -start : tenorYears(trade.age);
    const age = rule?.seasoningYears ? `${Math.round(12 * Math.min(years, rule.seasoningYears))}M` : undefined;

    const { servicingFee, paymentDelayDays, paymentLag, lastExercise, callStyle } = trade;
    const passedOn = { servicingFee, paymentDelayDays, paymentLag };
    const rights = { prepayment, firstCall, lastExercise, callStyle, notice };
    const terms = { frequency, amortisation, fixedPeriod, dayCount, age, ...passedOn, ...rights };
    const schedule = timelineOf(this.data).schedule(legOf(trade));
    const lockedOut = start === 0 && firstPaymentOf(schedule) !== schedule.bounds[1];
    const key = [...Object.values(terms), start < 0, lockedOut].join("|");
    let family = this.all.get(key);
    if (!family) {
      const template = { id, type, source, notional: 1, rate: 0, maturity: "1Y", ...terms };
      family = new Family(template, rule !== undefined, start < 0, lockedOut, this.data, this.market);
      this.all.set(key, family);
    }
    return family;
  }
}
