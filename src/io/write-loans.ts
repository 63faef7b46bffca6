import type { LoanRecords } from "../contracts/loan-records.js";
import { periodText } from "../prepayment/tally.js";

/** Synthetic records as a file that `--loans` reads. Every loan's id says that it is synthetic. */
export function* syntheticLoansCsv(chunks: Iterable<LoanRecords>): Generator<string> {
  yield "loan_id,period,starting_balance,prepaid_amount,incentive_pct\n";
  for (const { loan, period, balance, prepaid, rate } of chunks) {
    let text = "";
    for (let i = 0; i < loan.length; i++) {
      const incentivePct = Math.round(1e5 * rate[i]) / 1000;
      text += `synthetic-${loan[i].toString(36)},${periodText(period[i])},${balance[i]},${prepaid[i]},${incentivePct}\n`;
    }
    yield text;
  }
}
