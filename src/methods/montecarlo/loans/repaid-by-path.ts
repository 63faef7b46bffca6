/** What a group of loans repays on each path, bucket by bucket: the group's percentiles are then true ones. */
import { withBuffers } from "../../../../kernels/device.js";
import { recordOf } from "../../../../kernels/record.js";
import type { Kernel } from "../../../../kernels/trace.js";
import type { Float, Int } from "../../../../kernels/values.js";
import { groupsOf } from "../../../math/groups.js";
import { slices } from "../batches.js";
import { pack } from "../plan.js";
import type { DatedLoan } from "./calendar.js";
import { loadLoans, type LoanPaths } from "./dispatch.js";
import { rollLoan, type LoanShape, type PathRates } from "./roll.js";

/**
 * A row of the kernel adds up to `RUN_LOANS` loans, its members, into slots of its own. The table `lists` holds each
 * day's buckets, and then the rows' members.
 */
const RUN = recordOf("firstMember", "members", "firstSlot", "buckets");
const MEMBER = recordOf("loan", "notional");
const RUN_LOANS = 32;

/**
 * The buckets of a period's prepayment and of its payment, in the order of the table `days`. It must be as wide as
 * `MEMBER`, since the two share a table.
 */
const BUCKETS = recordOf("repaid", "paid");

const repaidKernel = (shape: LoanShape, rates: PathRates): Kernel => ({
  key: `repaid by path: ${shape.key}, ${rates.key}`,
  trace(g) {
    const { firstMember, members, firstSlot, buckets } = g.params(RUN);
    const repaid = g.field("repaid");
    const add = (slot: Int, amount: Float): void => repaid.store(slot, repaid.load(slot).add(amount));
    g.scan(buckets, [], (bucket) => {
      repaid.store(bucket.add(firstSlot), g.float(0));
      return [];
    });
    g.scan(members, [], (member) => {
      const { loan, notional } = g.records("lists", MEMBER)(member.add(firstMember));
      rollLoan(g, { shape, rates }, loan.toInt(), [notional], ({ day, ledger, keep }, [before]) => {
        const slots = g.records("lists", BUCKETS)(day);
        const after = before.mul(keep);
        const { balance, moved, principal, defaulted } = ledger;
        const prepaid = balance.mul(before.sub(after));
        add(slots.repaid.toInt().add(firstSlot), moved ? prepaid.add(moved.mul(before)) : prepaid);
        add(slots.paid.toInt().add(firstSlot), (defaulted ? principal.add(defaulted) : principal).mul(after));
        return [after];
      });
      return [];
    });
    return [];
  },
});

/** A loan's notional, and the sum that it joins. */
export interface Share<Sum> {
  readonly sum: Sum;
  readonly notional: number;
}

/** Calls `add` with what some of a sum's loans repay in one bucket, on the paths from `firstPath` on. */
export function repaidByPath<Loan extends DatedLoan, Sum>(
  on: LoanPaths<Loan>,
  loans: readonly Loan[],
  shares: readonly Share<Sum>[],
  bucketOf: (time: number) => number,
  add: (sum: Sum, bucket: number, firstPath: number, amounts: Float64Array) => void,
): Promise<void> {
  const { device } = on;
  return withBuffers(async (keep) => {
    const batches = loadLoans(on, loans, keep).map(({ shape, places, periods, days, tables }) => {
      const bySum = groupsOf([...places.keys()], (loan) => shares[places[loan]].sum);
      const runs = [...bySum].flatMap(([sum, members]) => [...slices(members, RUN_LOANS)].map((own) => ({ sum, own })));
      const members = runs.flatMap(({ own }) => own.map((loan) => ({ loan, notional: shares[places[loan]].notional })));
      const buckets = days.flatMap(({ bounds, payTimes }) =>
        bounds.map((_, j) => ({ repaid: bucketOf(payTimes[Math.max(0, j - 1)]), paid: bucketOf(payTimes[j] ?? 0) })),
      );
      let firstMember = buckets.length;
      const rows = runs.map(({ sum, own }) => {
        const last = Math.max(...own.map((loan) => loans[places[loan]].contract.periods.payTimes.at(-1)!));
        firstMember += own.length;
        return { sum, firstMember: firstMember - own.length, members: own.length, buckets: bucketOf(last) + 1 };
      });
      const own = { lists: keep(device.table(pack([BUCKETS.table(buckets), MEMBER.table(members)]).data)) };
      return { kernel: repaidKernel(shape, on.rates), rows, periods, tables: { ...tables, ...own } };
    });

    await on.eachBlock(async (fields, firstPath, paths) => {
      for (const { kernel, rows, periods, tables } of batches) {
        const width = Math.max(...rows.map(({ buckets }) => buckets));
        const room = Math.min(device.capacity / width, device.stepBudget / (RUN_LOANS * periods)) / paths;
        for (const slice of slices(rows, room)) {
          const amounts = await withBuffers(async (hold) => {
            const repaid = hold(device.field(slice.length * width, paths));
            const params = RUN.params(slice.map((row, i) => ({ ...row, firstSlot: i * width })));
            await device.run(kernel, { rows: slice.length, paths, params, buffers: { ...tables, ...fields, repaid } });
            return device.read(repaid);
          });
          slice.forEach(({ sum, buckets }, i) => {
            for (let bucket = buckets - 1, at = (i * width + bucket) * paths; bucket >= 0; bucket--, at -= paths)
              add(sum, bucket, firstPath, amounts.subarray(at, at + paths));
          });
        }
      }
    });
  });
}
