/**
 * The dates of a netting set's profile. A CVA takes each step's exposure at the step's end. That is too high while
 * exposure grows, and too low where a payment ends it, so the default dates follow the set's own life and payments.
 */
import { paymentOf } from "../contracts/linear/debt.js";
import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { SAME_TIME, type Timeline } from "../market/dates/schedule.js";
import { parseTenor } from "../market/dates/tenor.js";
import { fixed } from "../math/figure-text.js";
import { sumOf } from "../math/sums.js";
import { gridTimes } from "./grid.js";
import type { Position } from "./position.js";

export const USUAL_STEP = "3M";

/**
 * Dates a `step` apart, from today until the `last` payment is made and its collateral returned. They roll as a swap's
 * dates do.
 */
export function evenDates(step: string, last: number, timeline: Timeline, marginPeriod?: string): number[] {
  const { months, days } = parseTenor(step)!;
  const settled = marginPeriod && last > 0 ? lastUncalled(last, marginPeriod, timeline) : last;
  const times = [0];
  for (let k = 1; ; k++) {
    const time = timeline.time(`${k * months}M${k * days}D`, { kind: "swap" });
    if (times.at(-1)! > last - SAME_TIME && time > settled + SAME_TIME) return times;
    if (k > LIMITS.exposureDates)
      throw new InputError(
        `--step ${step} makes over ${fixed(LIMITS.exposureDates, 0)} dates up to the book's last: take a longer one`,
      );
    if (time > times.at(-1)! + SAME_TIME) times.push(time);
  }
}

/** A time at which the set's value jumps. `moving` is how much of the jump depends on rates. Both are in money. */
interface Jump {
  readonly time: number;
  known: number;
  moving: number;
}

/** A typical year's move in rates, which makes a floating coupon comparable with a fixed one. */
const RATE_MOVE = 0.01;

/** The jumps that get a date on their eve: the largest so many, down to this share of the largest. */
const MARKED = { most: 400, share: 1e-3 };

/**
 * While exposure grows as √t, steps of h overstate a CVA by about ¾ h over its mean time. So a step is at most this
 * share of that mean time, or of the time so far where that is longer. Each leaves under 2%.
 */
const STEP_SHARE = { ofMeanTime: 1 / 41, ofElapsed: 1 / 16 };

function jumpsOf(positions: readonly Position[]): Jump[] {
  const jumps = new Map<number, Jump>();
  function add(time: number, known: number, moving: number): void {
    const day = Math.round(365 * time);
    const jump = jumps.get(day) ?? jumps.set(day, { time, known: 0, moving: 0 }).get(day)!;
    jump.known += known;
    jump.moving += moving;
  }
  for (const { notional, parts } of positions) {
    for (const { weight, held, option, cashSettled, loan, note } of parts) {
      const scale = notional * weight;
      loan?.periods.payTimes.forEach((time, j) => add(time, scale * paymentOf(loan.periods, loan.rates[j], j), 0));
      note?.contract.periods.payTimes.forEach((time, j) => {
        const {
          periods: { balances, accruals },
          kind,
        } = note.contract;
        add(
          time,
          kind === "swap" ? 0 : scale * (balances[j] - balances[j + 1]),
          scale * balances[j] * accruals[j] * RATE_MOVE,
        );
      });
      for (const { time, amount } of held.payments) add(time, scale * amount, 0);
      for (const { time, paid, amount } of held.coupons)
        add(paid, scale * amount, scale * amount * RATE_MOVE * (paid - time));
      if (!option) continue;
      const risks = option.periods.map(({ balance, accrual }) => scale * option.side * balance * accrual * RATE_MOVE);
      if (!cashSettled) option.periods.forEach(({ end }, i) => add(end, 0, risks[i]));
      else
        for (const { strikeTime, firstPeriod } of option.rights)
          add(strikeTime, 0, sumOf(risks.slice(firstPeriod)) / option.rights.length);
    }
  }
  return [...jumps.values()].filter(({ time }) => time > SAME_TIME);
}

const sizeOf = ({ time, known, moving }: Jump): number => Math.abs(known) + Math.abs(moving) * Math.sqrt(time);

/** The mean time of some jumps, weighted by size. None counts as later than 1/`hazard`, the mean time to default. */
function meanTimeOf(jumps: readonly Jump[], hazard: number): number {
  const times = jumps.map(({ time }) => Math.min(time, 1 / hazard));
  return sumOf(jumps.map((jump, j) => sizeOf(jump) * times[j])) / sumOf(jumps.map(sizeOf));
}

/** The last date of `--step 1D` that is no later than a time. Under a calendar it is a business day. */
function dayUpTo(time: number, timeline: Timeline): number {
  for (let days = Math.ceil(365 * time) + 3; days > 0; days--) {
    const day = timeline.time(`${days}D`, { kind: "swap" });
    if (day < time + SAME_TIME) return day;
  }
  return 0;
}

/** The usual steps, cut shorter as the set needs, and the eve of each large jump in its exposure. */
export function defaultDates(
  positions: readonly Position[],
  life: number,
  { hazard, marginPeriod }: { readonly hazard: number; readonly marginPeriod?: string },
  timeline: Timeline,
): number[] {
  const usual = evenDates(USUAL_STEP, life, timeline);
  const bySize = jumpsOf(positions).sort((a, b) => sizeOf(b) - sizeOf(a));
  const marked = bySize.slice(0, MARKED.most).filter((jump) => sizeOf(jump) > MARKED.share * sizeOf(bySize[0]));
  if (marked.length === 0) return usual;

  const shortest = STEP_SHARE.ofMeanTime * meanTimeOf(bySize, hazard);
  const last = Math.max(...marked.map(({ time }) => time));
  const times = [...usual, last];
  usual.slice(1).forEach((end, k) => {
    const start = usual[k];
    // The slack keeps a step that just fits from being cut by a trade of no size.
    const count = Math.ceil((end - start) / Math.max(shortest, STEP_SHARE.ofElapsed * start, 1 / 365) - 0.01);
    for (let i = 1; i < count; i++) {
      const time = start + Math.round((365 * i * (end - start)) / count) / 365;
      if (time < last) times.push(dayUpTo(time, timeline));
    }
  });
  for (const { time } of marked) {
    times.push(dayUpTo(time - 2 * SAME_TIME, timeline));
    // Collateral follows a payment one margin period late.
    if (marginPeriod) times.push(dayUpTo(lastUncalled(time, marginPeriod, timeline), timeline));
  }
  return gridTimes(times);
}

/** The last day on which the latest margin call came before a time. */
function lastUncalled(time: number, marginPeriod: string, timeline: Timeline): number {
  let days = 0;
  while (timeline.before(time + (days + 1) / 365, marginPeriod, {}) < time - SAME_TIME) days++;
  return time + days / 365;
}
