/** The first reading of a tape: how many loans each family has, and a sample of each that no order of rows can bias. */
import { isChoice } from "../contracts/contract.js";
import type { Prepayment } from "../contracts/prepayment-text.js";
import { mayDefault } from "../contracts/resolve/borrowers.js";
import {
  endOf,
  hasParts,
  isAdjustable,
  isDebt,
  isRuled,
  prepaymentOf,
  standsAlone,
  type Trade,
} from "../contracts/trade.js";
import type { Job } from "../engine/job.js";
import { followsPaths } from "../engine/loans/eligible.js";
import { timelineOf } from "../market/dates/timeline.js";
import { HASH_START, hashStep } from "../math/id-set.js";
import { GROUPS } from "../methods/montecarlo/path-source.js";

/** The loans whose prepayments are known today. They need no representatives. */
export const CERTAIN = "certain";

/** How many of a family's loans are sampled: with equal chances, and with chances in proportion to their size. */
const SAMPLE = { drawn: 2048, largest: 512 };

/** A loan that runs longer than this has families of its own. Its numbers would stretch those of any other. */
const LONG_YEARS = 45;

/** The part of a family's name for the terms that no feature can interpolate, such as defaults or a strip. */
function borrowersOf(trade: Trade, { moving }: Prepayment): string {
  const { strip, penaltyRule, mortgageRateTenor } = trade;
  const leaving =
    (moving ? (moving.lockin ? "+lockin" : "+turnover") : "") + (mayDefault(trade) ? " with defaults" : "");
  return (
    leaving +
    (strip ? `, ${strip} strip` : "") +
    (penaltyRule === "make-whole" ? ", make-whole" : "") +
    (mortgageRateTenor ? ", on one tenor" : "")
  );
}

/**
 * Loans of one type, prepaid in one kind of way. Within a family every other term is a number that may vary. Undefined
 * for a trade that the pool never takes.
 */
export function familyOf(
  trade: Trade,
  { market, settings: { method } }: Pick<Job, "market" | "settings">,
): string | undefined {
  const ruled = isRuled(trade);
  const adjustable = ruled && isAdjustable(trade);
  if (!(ruled || isDebt(trade.type)) || hasParts(trade) || standsAlone(trade)) return undefined;
  const prepayment = prepaymentOf(trade);
  const chooses = isChoice(prepayment);
  if (chooses && (ruled || mayDefault(trade) || trade.strip)) return undefined;
  if (!chooses && !followsPaths(trade)) return (method ?? "analytic") === "analytic" ? CERTAIN : undefined;
  const rule = prepayment.kind === "behavioural" ? prepayment.rule : undefined;
  const isLong = timelineOf(market).time(endOf(trade), { kind: "loan" }) > LONG_YEARS;
  const kind = `${isLong ? "long " : ""}${adjustable ? "adjustable " : ""}${trade.type}`;
  const prepays = `${rule?.kind ?? prepayment.kind}${rule?.burnout ? "+burnout" : ""}`;
  return `${kind} ${prepays}${borrowersOf(trade, prepayment)}`;
}

/** A loan's lottery number: FNV-1a of its id, and then MurmurHash3's last step, so that ids in sequence scatter. */
function lotOf(id: string): number {
  let hash = HASH_START;
  for (let i = 0; i < id.length; i++) hash = hashStep(hash, id.charCodeAt(i));
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/**
 * The net of shared paths that a loan takes. Loans on one net share its error, so a total's falls with their number.
 */
export const netFor = (id: string): number => lotOf(id) % GROUPS;

/** Keeps the trades that have the lowest keys, in their order. */
class Lowest {
  private kept: { key: number; trade: Trade }[] = [];
  private bar = Infinity;

  constructor(private readonly size: number) {}

  add(key: number, trade: Trade): void {
    if (key > this.bar) return;
    // A trade's texts are slices of a piece of its file, and would keep all of that piece in memory.
    this.kept.push({ key, trade: structuredClone(trade) });
    if (this.kept.length === 2 * this.size) this.trim();
  }

  get trades(): Trade[] {
    this.trim();
    return this.kept.map(({ trade }) => trade);
  }

  private trim(): void {
    this.kept = this.kept.sort((a, b) => a.key - b.key || (a.trade.id < b.trade.id ? -1 : 1)).slice(0, this.size);
    if (this.kept.length === this.size) this.bar = this.kept[this.size - 1].key;
  }
}

export class Survey {
  count = 0;
  /** In whole units of currency, so that the order of the rows cannot round it. */
  notional = 0;
  /** Any first few of `drawn` are a fair sample too. A loan's chance of being among the `heavy` goes with its size. */
  readonly drawn = new Lowest(SAMPLE.drawn);
  readonly heavy = new Lowest(SAMPLE.largest);

  constructor(readonly takesSharedPaths: boolean) {}

  add(trade: Trade): void {
    const [lot, size] = [lotOf(trade.id), Math.abs(trade.notional)];
    this.count++;
    this.notional += Math.ceil(size);
    this.drawn.add(lot, trade);
    this.heavy.add(lot / (size || 1e-9), trade);
  }
}
