/** A floating loan's cash by name: the means over the pricing paths of what its rule says on each date. */
import { recordOf, type Fields } from "../../../kernels/record.js";
import { hasDecrements } from "../../prepayment/loan-rule.js";
import { exactly, type Estimate } from "./estimate.js";
import { GROUPS, PathSource } from "./path-source.js";
import type { KernelShape } from "./plan.js";
import { PRICING, type Pricing } from "./price.js";
import { rowMeans } from "./row-means.js";
import { rangesOf, type Exercised, type Range } from "./run-off.js";
import { keptAt } from "./survival.js";
import { deflatorAfter, walk } from "./walk.js";

/**
 * A period's payment is tallied on the date that starts it, for the share of the loan that stays, and is taken back for
 * a share that prepays within it. Names that end in `Value` are present values, and the others are amounts.
 * `earning` is the balance that earns the interest, and `atRisk` the balance that could be prepaid.
 */
const PLAIN = [
  "earning",
  "earningValue",
  "interestValue",
  "principal",
  "principalValue",
  "atRisk",
  "prepaid",
  "prepaidValue",
  "accruedValue",
] as const;
/** `penalty` is the part of a price above par. */
const TALLIES = recordOf(...PLAIN, "penalty", "penaltyValue", "moved", "movedValue", "defaulted", "recoveredValue");

export interface LoanLedger {
  /** By the plan's date, and then by group of paths. */
  readonly dates: readonly Fields<typeof TALLIES, Estimate>[];
  /** The 5th and 95th percentiles of the balance after a date that starts a period. */
  range?(date: number): Range;
}

/** The tallies after `PLAIN` are kept only for a rule that `hasDecrements`. */
const widthOf = ({ payoff }: KernelShape): number => (hasDecrements(payoff) ? TALLIES.width : PLAIN.length);

export async function ledgersOf(
  source: PathSource,
  rows: readonly Exercised[],
  pricing: Pricing,
  ranges: boolean,
): Promise<LoanLedger[]> {
  const { basis } = pricing;
  const [plans, strategies] = [rows.map(({ plan }) => plan), rows.map(({ strategy }) => strategy)];
  const all = await rowMeans(source, plans, { strategies }, pricing, {
    key: `ledger, ${basis.key}`,
    params: PRICING,
    talliesOf: widthOf,
    trace(g, shape, counted) {
      walk(g, shape, [counted, g.float(1)], (here, [before, deflator]) => {
        const zero = g.float(0);
        const { earning, interest, principal, paid, balance, accrued, repaid, price } = here.ledger!;
        const { moved = zero, defaulted = zero, recoveredValue = zero } = here.ledger!;
        const { starts, within } = here.record;
        const after = before.mul(keptAt(g, shape, basis, here));
        const leaving = before.sub(after);
        const paying = after.mul(starts).sub(leaving.mul(within));
        const [ofPayment, ofRepayment] = [paying.mul(paid).mul(deflator), leaving.mul(repaid).mul(deflator)];
        const tallies = {
          earning: earning.mul(paying),
          earningValue: earning.mul(ofPayment),
          interestValue: interest.mul(ofPayment),
          principal: principal.mul(paying),
          principalValue: principal.mul(ofPayment),
          atRisk: balance.mul(before),
          prepaid: balance.mul(leaving),
          prepaidValue: balance.mul(ofRepayment),
          accruedValue: accrued.mul(ofRepayment),
          penalty: balance.mul(leaving).mul(price.sub(1)),
          penaltyValue: balance.mul(ofRepayment).mul(price.sub(1)),
          moved: moved.mul(before),
          movedValue: moved.mul(before).mul(repaid).mul(deflator),
          defaulted: defaulted.mul(paying),
          recoveredValue: recoveredValue.mul(paying).mul(deflator),
        };
        for (const name of TALLIES.names.slice(0, widthOf(shape)))
          g.tally(here.date.mul(widthOf(shape)).add(TALLIES.offsets[name]), tallies[name]);
        return [after, deflatorAfter(here, deflator)];
      });
      return g.float(0);
    },
  });
  const found = ranges ? await rangesOf(source, rows, pricing) : undefined;
  return all.map((means, i) => {
    const [stride, width] = [means.length / GROUPS, widthOf(plans[i].shape)];
    const dates = plans[i].times.map((_, date) =>
      TALLIES.read((offset) =>
        exactly(0).map((_, group) => (offset < width ? means[group * stride + 1 + date * width + offset] : 0)),
      ),
    );
    return { dates, range: found && ((date) => found[i][date]) };
  });
}
