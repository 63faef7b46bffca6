/** What a run says of its trades: each thing once, with how many it concerns. */
import { InputError } from "../errors.js";
import { warnOfTerms, type RunFacts } from "../contracts/checks/warnings.js";
import type { Trade } from "../contracts/trade.js";
import type { Job, ModelSpec } from "../engine/job.js";
import { marketModel } from "../engine/market-model.js";
import { modelOf } from "../engine/models.js";
import type { Timeline } from "../market/dates/schedule.js";
import { timelineOf } from "../market/dates/timeline.js";
import { buildMarket, normalVolQuotes } from "../market/market.js";
import type { MarketData } from "../market/types.js";
import { fixed } from "../math/figure-text.js";
import { NOTABLE } from "../models/misses.js";
import type { PoolReport } from "../pool/pool.js";
import { tenorYears } from "../market/dates/tenor.js";

/** How far a trade's model lies from its quotes. */
export interface CalibrationMiss {
  /** The furthest that it lies from a quote, in basis points of volatility, where it misses one. */
  readonly calibrationMissBp?: number;
  /** The largest miss in money: of a quoted swaption's price, on as much of it as stands for the trade's right. */
  readonly calibrationMiss?: number;
}

interface Noted extends CalibrationMiss {
  readonly id: string;
  readonly notional: number;
  readonly matured?: true;
}

const tradesText = (count: number, id: string): string =>
  count === 1 ? `1 trade (${id})` : `${fixed(count, 0)} trades (first: ${id})`;

const OWN_FIT = "ratepath calibrate --portfolio FILE --id ID shows a trade's own fit";

/** The summary of a book's misses. `remedy` says how to see a trade's own fit. */
export class Misses {
  private count = 0;
  private money = 0;
  private worst: Noted | undefined;

  /** `noun` names the things that are each calibrated, such as trades or netting sets. */
  constructor(private readonly noun = "trade") {}

  note(trade: Noted): void {
    const { calibrationMissBp, calibrationMiss = 0 } = trade;
    if (!calibrationMissBp) return;
    this.count++;
    this.money += calibrationMiss;
    if (!this.worst || calibrationMiss > (this.worst.calibrationMiss ?? 0)) this.worst = trade;
  }

  warnings(remedy = OWN_FIT): string[] {
    const { count, money, worst } = this;
    if (!worst) return [];
    const { id, notional, calibrationMissBp, calibrationMiss } = worst;
    const share = calibrationMiss && `${fixed((1e4 * calibrationMiss) / Math.abs(notional))} bp of its notional`;
    // A trade on one unit stands for any amount.
    const cost = share && (Math.abs(notional) === 1 ? share : `${fixed(calibrationMiss)} in money, or ${share}`);
    return [
      `the model cannot meet every quote for ${count === 1 ? `1 ${this.noun}` : `${fixed(count, 0)} ${this.noun}s`}. ` +
        `${count === 1 ? "It" : "The worst"} is ${id}, whose closest fit misses by up to ${fixed(calibrationMissBp)} bp of volatility` +
        `${cost ? `, and a swaption's price by up to ${cost}` : ""}. ` +
        `${count > 1 && Math.abs(notional) !== 1 ? `Over all of them that comes to ${fixed(money)}. ` : ""}${remedy}`,
    ];
  }
}

export class Diagnostics {
  /** The currency that the run's trades name. */
  currency: string | undefined;
  private readonly misses = new Misses();
  private readonly termWarnings = new Map<string, { count: number; id: string }>();
  private matured: { count: number; id: string } | undefined;

  private readonly timeline: Timeline;
  private readonly run: RunFacts;

  constructor(job: Job) {
    this.timeline = timelineOf(job.market);
    this.run = {
      calibrated: job.model.sigma === undefined,
      twoFactors: job.model.name === "g2++" && job.model.volRatio !== 0,
      meanReverts: modelOf(job.model).meanReverts ?? true,
      incomeHorizon: job.flows?.horizon,
      runOff: job.flows?.runOff,
      repricingGap: job.flows?.horizon !== undefined && !job.flows.use,
      earningsAtRisk: job.flows?.use === "at-risk",
    };
  }

  /** Notes a trade before it is valued: refuses a second currency, and gathers the warnings on its terms. */
  noteTerms(trade: Trade): void {
    this.currency ??= trade.currency;
    if (trade.currency && trade.currency !== this.currency)
      throw new InputError({
        ...trade.source,
        message: `${trade.id} is in ${trade.currency} and others in ${this.currency}, but this run has the curve of one currency: give each its own under markets`,
      });
    warnOfTerms(trade, this.timeline, this.run, (message) => {
      const seen = this.termWarnings.get(message);
      if (seen) seen.count++;
      else this.termWarnings.set(message, { count: 1, id: trade.id });
    });
  }

  noteResult(result: Noted): void {
    if (result.matured) (this.matured ??= { count: 0, id: result.id }).count++;
    this.misses.note(result);
  }

  /** `pooled` says whether some loans were valued from representatives. */
  warnings(pooled = false): string[] {
    const { matured } = this;
    return [
      ...[...this.termWarnings].map(([message, { count, id }]) => `${tradesText(count, id)}: ${message}`),
      ...(matured
        ? [`${tradesText(matured.count, matured.id)} matured, and ${matured.count === 1 ? "is" : "are"} worth nothing`]
        : []),
      ...this.misses.warnings(pooled ? `A pooled loan takes its nearest representative's miss: ${OWN_FIT}` : OWN_FIT),
    ];
  }
}

/** A fitted model's miss, for a trade of this notional. */
export function missOn(notional: number, miss?: { readonly vol?: number; readonly value?: number }): CalibrationMiss {
  const found: { calibrationMissBp?: number; calibrationMiss?: number } = {};
  if (miss?.vol && miss.vol > NOTABLE.vol) found.calibrationMissBp = 1e4 * miss.vol;
  if (miss?.value) found.calibrationMiss = miss.value * Math.abs(notional);
  return found;
}

/** Warns if the pool's error exceeds its own tolerance, or `toleranceBp`, which is the run's `--tolerance`. */
export function poolWarnings(report: PoolReport | undefined, toleranceBp = Infinity): string[] {
  if (!report) return [];
  const off = `pooling is off by ${report.rmsErrorBp.toPrecision(2)} bp on the loans that it held out`;
  if (report.rmsErrorBp > report.toleranceBp) {
    return [
      `${off}, more than its tolerance of ${report.toleranceBp} bp: more --paths may help, and --pool off values every loan in full`,
    ];
  }
  if (report.rmsErrorBp <= toleranceBp) return [];
  return [`${off}, which the standard errors include and --tolerance does not bound: lower --pool-tolerance too`];
}

/** One model for the whole book misses the same quotes for every trade, so that is said once. */
export function marketFitWarnings(data: MarketData, spec: ModelSpec): string[] {
  const market = buildMarket(data);
  const miss = spec.sigma === undefined && market.cube && marketModel({ market, spec }).miss;
  if (!miss) return [];
  return [
    `the one model cannot meet every swaption on ${spec.calibrationTenor}: it misses by up to ${fixed(1e4 * miss.vol)} bp of volatility. ratepath calibrate --calibration market shows its fit`,
  ];
}

/** A smooth smile that lies further than this from a quote has met an arbitrage. */
const NOTABLE_SMOOTHING = 0.5e-4;

export function smoothingWarnings(data: MarketData): string[] {
  const cube = data.smile === "smooth" && buildMarket(data).cube;
  if (!cube) return [];
  const misses = normalVolQuotes(data).flatMap(({ expiry, tenor, offset = 0, normalVol = 0 }) => {
    const years = tenorYears(expiry);
    const size = Math.abs(cube.normalVol(years, tenorYears(tenor), offset) - normalVol);
    const isPriced = Math.abs(offset) < 3 * normalVol * Math.sqrt(years);
    return isPriced && size > NOTABLE_SMOOTHING
      ? { size, name: `${expiry}x${tenor} at ${fixed(1e4 * offset, 0)} bp` }
      : [];
  });
  if (misses.length === 0) return [];
  const worst = misses.reduce((most, miss) => (miss.size > most.size ? miss : most));
  return [
    `--smile smooth moves ${fixed(misses.length, 0)} quotes that have a butterfly arbitrage, or nearly: ${worst.name} most, by ${fixed(1e4 * worst.size)} bp of volatility`,
  ];
}

/**
 * Warns, in a run that takes options' gamma, of a smile with kinks. A model that fits the smile smooths them itself.
 */
export function kinkWarnings({ market, model }: Job): string[] {
  const hasSmile = model.sigma === undefined && normalVolQuotes(market).some(({ offset }) => offset !== 0);
  if (!hasSmile || market.smile === "smooth" || modelOf(model).fitsSmile) return [];
  return [
    "the smile is linear between quoted strikes, so an option's gamma is too large within 5 bp of one, and too small between them: give --smile smooth",
  ];
}
