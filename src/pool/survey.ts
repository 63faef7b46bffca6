/** The first reading of a tape: how many loans each family has, and a sample of each that no order of rows can bias. */
import { hasParts, isAdjustable, isDebt, legOf, prepaymentOf, type Trade } from "../contracts/trade.js";
import type { Method } from "../engine/job.js";
import { isCertain } from "./loan.js";

/** The loans whose prepayments are known today. They need no representatives. */
export const CERTAIN = "certain";
const SAMPLE = 2048;

/** Whether it has a term that a sketch cannot state. */
const isBeyondSketch = (trade: Trade): boolean =>
  (trade.rateSchedule ??
    trade.rateCompounding ??
    trade.interestOnly ??
    trade.amortisationEnd ??
    trade.penaltySchedule) !== undefined ||
  (trade.redemption ?? 1) !== 1 ||
  !!trade.exDividendDays ||
  legOf(trade).perYear > 12 ||
  (trade.callSchedule !== undefined && prepaymentOf(trade).kind !== "optimal");

/**
 * Loans of one type, prepaid in one kind of way. Within a family every other term is a number that may vary. Undefined
 * for a trade that the pool never takes.
 */
export function familyOf(trade: Trade, method: Method | undefined): string | undefined {
  if (!isDebt(trade.type) || hasParts(trade) || isAdjustable(trade) || isBeyondSketch(trade)) return undefined;
  const prepayment = prepaymentOf(trade);
  if (isCertain(prepayment)) return (method ?? "analytic") === "analytic" ? CERTAIN : undefined;
  if (prepayment.kind !== "behavioural") return `${trade.type} ${prepayment.kind}`;
  return `${trade.type} ${prepayment.rule.kind}${prepayment.rule.burnout ? "+burnout" : ""}`;
}

/** FNV-1a, and then MurmurHash3's last step, so that ids in sequence scatter. */
function lotOf(id: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < id.length; i++) hash = Math.imul(hash ^ id.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/** Counts a family, and keeps the loans whose ids draw the lowest lots. */
export class Survey {
  count = 0;
  private kept: { lot: number; trade: Trade }[] = [];
  private bar = Infinity;

  add(trade: Trade): void {
    this.count++;
    const lot = lotOf(trade.id);
    if (lot > this.bar) return;
    // A trade's texts are slices of a piece of its file, and would keep all of that piece in memory.
    this.kept.push({ lot, trade: structuredClone(trade) });
    if (this.kept.length === 2 * SAMPLE) this.trim();
  }

  /** In the order of their lots, so that any first few are a fair sample too. */
  get sample(): Trade[] {
    this.trim();
    return this.kept.map(({ trade }) => trade);
  }

  private trim(): void {
    this.kept = this.kept.sort((a, b) => a.lot - b.lot || (a.trade.id < b.trade.id ? -1 : 1)).slice(0, SAMPLE);
    if (this.kept.length === SAMPLE) this.bar = this.kept[SAMPLE - 1].lot;
  }
}
