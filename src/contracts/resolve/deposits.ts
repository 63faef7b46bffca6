/** Deposits, and how their holders and their rates behave. */
import { SAME_TIME, type Leg } from "../../market/dates/schedule.js";
import { tenorYears } from "../../market/dates/tenor.js";
import { knotBelow } from "../../math/interpolation.js";
import type { Contract, PassThrough, Renewal } from "../contract.js";
import { withdrawn } from "../decrements.js";
import { PAYMENTS_PER_YEAR, type TradeTerms } from "../trade-terms.js";
import { capOn, floorOn } from "./caps.js";
import type { DatedTerms, Resolver } from "./dated-terms.js";
import { debt } from "./debt.js";
import { periodsOf } from "./periods.js";

export const OVERNIGHT = { maturity: "1D", businessDay: "unadjusted" } as const;

/** A term deposit is the part that stays to maturity, and any part that is withdrawn overnight with its interest. */
export const termDeposit: Resolver = (terms) => {
  const [whole] = debt(terms);
  const share = terms.trade.withdrawal;
  if (!share || whole.rates.length === 0) return [whole];
  const until =
    Math.max(0, whole.periods.start) + terms.timeline.time(OVERNIGHT.maturity, { ...terms.leg, ...OVERNIGHT });
  const periods = periodsOf(terms, until);
  const early = { ...whole, periods, rates: whole.rates.slice(0, periods.accruals.length), redemption: undefined };
  return [whole, early].map((part) =>
    withdrawn(part, { share, leaves: part === early, balances: part.periods.balances }),
  );
};

export function passThroughOf({
  passThrough,
  passThroughDown,
  passThroughLag = "0D",
}: TradeTerms): PassThrough | undefined {
  if ((passThrough ?? passThroughDown) === undefined) return undefined;
  const up = passThrough ?? 0;
  return { up, down: passThroughDown ?? up, lagMonths: Math.round(12 * tenorYears(passThroughLag)) };
}

/**
 * A floating leg on the core's balance, whose month k is fixed for the core's month k + `lagMonths`, and paid with it.
 */
function monthlyLegOn({ timeline }: DatedTerms, core: Contract, lagMonths: number): Contract | undefined {
  const { bounds, accruals, balances } = core.periods;
  const months = Math.round((12 * bounds.at(-1)!) / timeline.quoted.year);
  const count = months - lagMonths;
  if (!(count > 0)) return undefined;
  const whole = timeline.schedule({ kind: "floating", perYear: 12, maturity: `${months}M`, paymentLag: 0 });
  const schedule = {
    ...whole,
    bounds: whole.bounds.slice(0, count + 1),
    accruals: whole.accruals.slice(0, count),
    payTimes: whole.payTimes.slice(lagMonths),
  };
  // The deposit accrues by its own day count.
  const earning = schedule.accruals.map((accrual, k) => {
    const [from, to] = whole.bounds.slice(k + lagMonths);
    const j = Math.min(accruals.length - 1, knotBelow(bounds, (from + to) / 2 + SAME_TIME));
    return (balances[j] * accruals[j] * (to - from)) / (bounds[j + 1] - bounds[j]) / accrual;
  });
  const [start, firstPayment] = schedule.bounds;
  return {
    kind: "cap",
    held: 1,
    weight: core.weight,
    fee: 0,
    spread: core.spread,
    overMonthRate: true,
    periods: { ...schedule, balances: [...earning, 0], start, firstPayment },
    rates: earning.map(() => 0),
    floating: { schedule, margin: 0, fixing: 0 },
  };
}

/**
 * The options that pass market moves on to a core's rate: a cap for rises, a sold floor for falls, and a bought floor
 * where the deposit's own floor stops those falls.
 */
function passedOn(terms: DatedTerms, core: Contract, deposit: NonNullable<Renewal["deposit"]>): Contract[] {
  const leg = deposit.passThrough && monthlyLegOn(terms, core, deposit.passThrough.lagMonths);
  if (!leg) return [];
  const { up, down } = deposit.passThrough!;
  const room = deposit.rate - deposit.floor;
  const falls = room > 0 && down > 0;
  return [
    ...(up > 0 ? [capOn(leg, Math.max(0, -room / up), up * core.weight)] : []),
    ...(falls ? [floorOn(leg, 0, -down * core.weight), floorOn(leg, -room / down, down * core.weight)] : []),
  ];
}

/**
 * A sight deposit is a core that runs off, a rest that leaves overnight, and the options that pass rates on to the
 * core.
 */
export const sightDeposit: Resolver = (terms) => {
  const { trade, leg } = terms;
  const { rate, coreShare = 0, frequency = "monthly", amortisation = "linear", couponFloor } = trade;
  const deposit = { rate, floor: couponFloor ?? Math.min(0, rate), passThrough: passThroughOf(trade) };
  const paid = deposit.passThrough ? Math.max(rate, deposit.floor) : rate;
  const partOn = (own: Leg, weight: number): Contract => {
    const [part] = debt({ ...terms, trade: { ...trade, amortisation }, leg: own });
    const rates = paid === rate ? part.rates : part.rates.map(() => paid);
    return { ...part, rates, weight, renewal: { ...part.renewal!, deposit } };
  };
  const core = partOn({ ...leg, perYear: PAYMENTS_PER_YEAR[frequency] }, coreShare);
  return [core, partOn({ ...leg, ...OVERNIGHT, perYear: 1 }, 1 - coreShare), ...passedOn(terms, core, deposit)];
};
