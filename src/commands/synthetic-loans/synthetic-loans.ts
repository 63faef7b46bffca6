import type { LoanRecords } from "../../contracts/loan-records.js";
import { checked, expectOption } from "../../options/declare.js";
import { syntheticTape } from "../../prepayment/synthetic.js";
import type { SyntheticLoansOptions } from "./options.js";
import { SYNTHETIC_OPTIONS } from "./options.js";

const MAX_RECORDS = 1e9;

/** Made-up loan-by-month records, in chunks, for trying `fitPrepayment` on a known answer. */
export function syntheticLoans(given: SyntheticLoansOptions = {}): Iterable<LoanRecords> {
  const options = checked(SYNTHETIC_OPTIONS, given);
  const most = Math.floor(MAX_RECORDS / options.months);
  expectOption("count", options.count, options.count <= most, `a whole number from 1 to ${most}`);
  return syntheticTape(options);
}
