import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { expectRoom } from "../../flags/out.js";
import { syntheticLoansJson, syntheticLoansTable } from "../../io/writers/loans.js";
import { fixed } from "../../math/figure-text.js";
import { checked } from "../../options/declare.js";
import type { SyntheticLoansOptions } from "./options.js";
import { SYNTHETIC_OPTIONS } from "./options.js";
import { syntheticLoans } from "./synthetic-loans.js";

async function run(args: Args): Promise<Output> {
  args.required("out", "the .csv, .parquet, .xlsx or .json file to write the records to");
  const { prepayment, count, months, seed } = checked(SYNTHETIC_OPTIONS, args.options(SYNTHETIC_OPTIONS));
  const options = { prepayment, count, months, seed };
  const records = options.count * options.months;
  expectRoom(args, records);
  return {
    result: { synthetic: true, records, ...options, warnings: [] } as Output["result"],
    table: () => syntheticLoansTable(() => syntheticLoans(options)),
    jsonFile: (warnings) => syntheticLoansJson(syntheticLoans(options), warnings),
    text: () => `Wrote ${fixed(records, 0)} synthetic records of borrowers who follow ${options.prepayment}.`,
  };
}

export const command: Command<Required<Omit<SyntheticLoansOptions, "seed">>> = {
  summary: "Write made-up loan records that follow a known rule",
  examples: [["--prepayment logistic:3:17:-2.5:2 --out loans.csv", "Records for fit-prepayment"]],
  options: { Records: SYNTHETIC_OPTIONS },
  run,
  report: () => import("./report.js"),
};
