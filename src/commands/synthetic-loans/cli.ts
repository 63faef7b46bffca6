import { SYNTHETIC_DEFAULTS, syntheticLoans } from "./synthetic-loans.js";
import { syntheticLoansCsv, syntheticLoansJson } from "../../io/writers/loans.js";
import { fixed } from "../../math/figure-text.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";

export async function run(args: Args): Promise<Output> {
  args.required("out", "the .csv or .json file to write the records to");
  const options = {
    prepayment: args.text("prepayment") ?? SYNTHETIC_DEFAULTS.prepayment,
    count: args.number("count") ?? SYNTHETIC_DEFAULTS.count,
    months: args.number("months") ?? SYNTHETIC_DEFAULTS.months,
    seed: args.number("seed") ?? SYNTHETIC_DEFAULTS.seed,
  };
  const loans = syntheticLoans(options);
  const records = options.count * options.months;
  return {
    result: { synthetic: true, records, ...options, warnings: [] } as Output["result"],
    csv: () => syntheticLoansCsv(loans),
    jsonFile: () => syntheticLoansJson(loans),
    text: () => `Wrote ${fixed(records, 0)} synthetic records of borrowers who follow ${options.prepayment}.`,
  };
}
