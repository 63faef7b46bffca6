/**
 * The rule of a note or a swap whose coupon is a formula. As in a loan's rule, a period's cash is counted at its start:
 * all that is due at its end, times the bond price to that end, less the balance that funds it. A range accrual's
 * coupon is counted once it is known. To cancel is then to give up the later periods, whose value is regressed.
 *
 * The amounts in a record are signed as the owner of the rights sees them.
 */
import { recordOf, type RecordLayout } from "../../../kernels/record.js";
import type { Float } from "../../../kernels/values.js";
import { when } from "../adjustment.js";
import { RATE_UNIT, type DateRule, type DateView, type Settlement } from "../rule.js";
import { crossed, formulaValue, rangesHeld, type Leaves } from "./evaluate.js";
import type { Formula } from "./parse.js";

export const NOTE = recordOf(
  // Whether a period `starts` on this date, and that period's amounts, as in `NotePeriod`.
  ...(["starts", "funded", "floats", "atEnd"] as const),
  // Whether a coupon `fixes` on this date. It pays rate · `accrual` · `worth`, as valued at its period's end.
  ...(["fixes", "accrual", "worth"] as const),
  // The share of the period that this date's observation of the ranges stands for, and the share still `unseen`.
  ...(["looks", "unseen"] as const),
  // A right takes effect `atOnce`, or else at the period's end, for a `fee`.
  ...(["atOnce", "fee"] as const),
  // The last coupon's rate as of today, and the coupon's rate along today's forwards, which centres the regressors.
  ...(["previousToday", "typical"] as const),
  // The `room` left under a target, the width over which reaching it is smoothed, and what a payment delay takes off
  // the par that is then repaid.
  ...(["room", "targetWidth", "late"] as const),
  // Today, a period that has ended may still be unpaid. `carries` says that an earlier right's price is still to be
  // paid.
  ...(["unpaid", "carries"] as const),
);

export const numberField = (place: number): string => `number${place}`;
export const widthField = (range: number): string => `width${range}`;

/** The regressors smooth a range's edge over this width, since the rate can still cross it before the period ends. */
const SEEN_EDGE = 0.012;

/**
 * The rates that a formula observes. `legs` holds two strips for each: a floating leg, and the annuity to divide it by.
 */
export const ratesFrom = (legs: readonly Float[]): Float[] =>
  legs.flatMap((leg, i) => (i % 2 === 0 ? leg.div(legs[i + 1].max(1e-6)) : []));

export interface NoteRule extends DateRule {
  /** The regressors that the rule makes from its memory of the path. */
  readonly remembers: readonly ("living" | "room" | "previous" | "running")[];
}

export function noteRule(formula: Formula, hasTarget: boolean, chooses: boolean): NoteRule {
  const { numbers, observed, ranges, usesPrevious } = formula;
  const looksInside = ranges.length > 0;
  const remembers = [
    ...(hasTarget ? (["living", "room"] as const) : []),
    ...(usesPrevious ? (["previous"] as const) : []),
    ...(looksInside ? (["running"] as const) : []),
  ];

  function settle({ record, strips: [, end, ...legs], memory }: DateView): Settlement {
    const { starts, fixes, atOnce } = record;
    const [lastDue, sinceToday, ended, lastSum, ...inPeriod] = memory;
    const [lastShares, lastFixings] = [inPeriod.slice(0, ranges.length), inPeriod.slice(ranges.length)];
    const now: Leaves = {
      numbers: numbers.map((_, i) => record[numberField(i)]),
      rates: ratesFrom(legs),
      previous: sinceToday.add(record.previousToday),
      shares: [],
    };
    const held = rangesHeld(
      formula,
      now,
      ranges.map((_, i) => record[widthField(i)]),
    );
    const shares = lastShares.map((share, i) => share.add(held[i].mul(record.looks)));
    const rate = when(
      fixes,
      formulaValue(formula.root, looksInside ? { ...now, rates: lastFixings, shares } : now),
      now.previous,
    );

    const before = hasTarget ? ended.neg().add(1) : end.constant(1);
    const earned = rate.mul(record.accrual);
    const sum = hasTarget ? lastSum.add(earned) : lastSum;
    const reached = when(fixes, crossed(sum.sub(record.room), record.targetWidth), 0);
    const living = hasTarget ? before.min(reached.neg().add(1)) : before;
    const coupon = (hasTarget ? earned.min(record.room.sub(lastSum).max(0)) : earned).mul(record.worth).mul(before);
    const paid = hasTarget ? coupon.add(before.sub(living).mul(record.late)) : coupon;

    const zero = end.constant(0);
    const entering = looksInside ? living : before;
    const started = record.atEnd
      .sub(record.floats.div(end.max(1e-6)))
      .mul(entering)
      .add(looksInside ? zero : paid);
    const startCash = started.mul(end).sub(record.funded.mul(entering));
    const toEnd = when(starts, 1, end);
    const cash = looksInside ? startCash.add(paid.mul(toEnd)) : startCash;
    const due = when(
      starts,
      started.add(lastDue.mul(record.unpaid).div(end.max(1e-6))),
      looksInside ? lastDue.add(paid) : lastDue,
    );
    const gain = when(atOnce, startCash.add(record.fee.mul(entering)), record.fee.mul(living).mul(end)).neg();

    const keptShares = shares.map((share) => when(starts, 0, share));
    const fixings = lastFixings.map((last, i) => when(starts, now.rates[i], last));
    const inUnits = (own: Float): Float => own.sub(record.typical).div(RATE_UNIT).clamp(-6, 6);
    function running(): Float {
      const likely = rangesHeld(
        formula,
        now,
        ranges.map(() => SEEN_EDGE),
      );
      const all = keptShares.map((share, i) => share.add(likely[i].mul(record.unseen)));
      return inUnits(formulaValue(formula.root, { ...now, previous: rate, rates: fixings, shares: all }));
    }
    const seen = {
      living: () => living,
      room: () => sum.div(record.room).neg().add(1).clamp(0, 2).mul(living),
      previous: () => inUnits(rate),
      running,
    };
    return {
      ...(chooses ? { choice: { cash, gain } } : { given: { cash, keep: end.constant(1) } }),
      memory: [due, rate.sub(record.previousToday), living.neg().add(1), sum, ...keptShares, ...fixings],
      regressors: remembers.map((name) => seen[name]()),
      toCome: { staying: due.mul(end), leaving: when(atOnce, 0, due.mul(end).add(gain)) },
      note: {
        entering: entering.mul(starts),
        living,
        end,
        ...(looksInside ? { opening: zero, closing: coupon.mul(toEnd) } : { opening: coupon.mul(end), closing: zero }),
      },
    };
  }

  const own = [...numbers.map((_, i) => numberField(i)), ...ranges.map((_, i) => widthField(i))];
  return {
    key: `note: ${formula.shape}, ${hasTarget}, ${chooses}`,
    strips: 2 + 2 * observed.length,
    record: NOTE.extend(...own) as RecordLayout<string>,
    memory: 4 + (looksInside ? ranges.length + observed.length : 0),
    remembers,
    chooses,
    settle,
  };
}
