/**
 * The rule of a note or a swap whose coupon is a formula. As in a loan's rule, a period counts as it starts: all that is
 * `due` at its end, at that date's bond price, less what funds it. A coupon that looks inside its period counts once it is
 * known. To cancel is then to give up the later periods, whose value is regressed.
 *
 * The amounts in a record have the sign of whoever chooses.
 */
import { recordOf, type RecordLayout } from "../../../kernels/record.js";
import type { Float } from "../../../kernels/values.js";
import { when } from "../adjustment.js";
import { RATE_UNIT, type DateRule, type DateView, type Settlement } from "../rule.js";
import { crossed, formulaValue, rangesHeld, type Leaves } from "./evaluate.js";
import type { Formula } from "./parse.js";

export const NOTE = recordOf(
  // A period `starts`. A bond's is `funded` by its balance, and a swap's `floats` on it. Beside its coupon it pays `atEnd`.
  ...(["starts", "funded", "floats", "atEnd"] as const),
  // A coupon becomes known. One unit of rate over its `accrual` is `worth` so much at its period's end.
  ...(["fixes", "accrual", "worth"] as const),
  // The share of a period that this date's look at the ranges stands for, and the share that is `unseen` after it.
  ...(["looks", "unseen"] as const),
  // A right takes effect `atOnce`, or else at the period's end, for a `fee`.
  ...(["atOnce", "fee"] as const),
  // The last coupon's rate today, and the one along the forwards.
  ...(["previousToday", "typical"] as const),
  // What the coupons may still add up to, the width of that edge, and what a delay takes off the par that then comes back.
  ...(["room", "targetWidth", "late"] as const),
  // Today, a period that has ended may still be unpaid. `carries` says that an earlier right's price is still to be paid.
  ...(["unpaid", "carries"] as const),
);

export const numberField = (place: number): string => `number${place}`;
export const widthField = (range: number): string => `width${range}`;

/** The regression sees a range's edge as this wide, since the rate can still cross it in what is left of the period. */
const SEEN_EDGE = 0.012;

/** The rates that a formula observes. After the regressor and the bond to the period's end, a note's strips come in pairs, and each pair's ratio is a rate. */
export const ratesFrom = (legs: readonly Float[]): Float[] =>
  legs.flatMap((leg, i) => (i % 2 === 0 ? leg.div(legs[i + 1].max(1e-6)) : []));

export interface NoteRule extends DateRule {
  /** What a regression sees of its memory. */
  readonly remembers: readonly ("living" | "room" | "previous" | "running")[];
}

function ruleFor(key: string, formula: Formula, hasTarget: boolean, chooses: boolean): NoteRule {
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
        ...{ entering: entering.mul(starts), living, end },
        ...(looksInside ? { opening: zero, closing: coupon.mul(toEnd) } : { opening: coupon.mul(end), closing: zero }),
      },
    };
  }

  const own = [...numbers.map((_, i) => numberField(i)), ...ranges.map((_, i) => widthField(i))];
  return {
    key,
    strips: 2 + 2 * observed.length,
    record: NOTE.extend(...own) as RecordLayout<string>,
    memory: 4 + (looksInside ? ranges.length + observed.length : 0),
    ...{ remembers, chooses, settle },
  };
}

export const noteRule = (formula: Formula, hasTarget: boolean, chooses: boolean): NoteRule =>
  ruleFor(`note: ${formula.shape}, ${hasTarget}, ${chooses}`, formula, hasTarget, chooses);
