import { RUN_OPTIONS } from "../../book/options.js";
import type { Args } from "../../flags/args.js";
import { BANK_FLAGS, bankOf } from "../../flags/book.js";
import type { Command, Output } from "../../flags/command.js";
import { PRICING_HEADINGS } from "../../flags/flags.js";
import { recordTable, type ResultTable } from "../../io/writers/table.js";
import { NODE } from "../../node/platform.js";
import { namedGroups, poolText } from "../../present/tables.js";
import { modelAndEngine, paragraphs } from "../../present/terminal.js";
import { income, type IncomeResult } from "./income.js";
import { INCOME_OPTIONS, INCOME_TERMS } from "./options.js";
import { atRiskText, bucketTable, groupTable, sheetText } from "./tables.js";

/** The whole book's buckets come first. With groups or scenarios, a column names each. */
function incomeTable(result: IncomeResult): ResultTable {
  const { groups, scenarios } = result;
  const owners = [{ ...result, name: "" }, ...namedGroups(groups)];
  const parts = owners.flatMap((owner) =>
    [{ name: "", buckets: owner.buckets }, ...(owner.scenarios ?? [])].map(({ name, buckets }) => ({
      labels: { ...(groups && { group: owner.name }), ...(scenarios && { scenario: name }) },
      buckets,
    })),
  );
  const rows = parts.flatMap(({ labels, buckets }) => buckets.map((bucket) => ({ ...labels, ...bucket })));
  return {
    ...recordTable("income", rows),
    source: result.buckets,
    parts: parts.slice(1).map(({ buckets }) => buckets),
  };
}

const incomeText = (result: IncomeResult): string =>
  paragraphs(
    bucketTable(result),
    groupTable(result),
    sheetText(result),
    atRiskText(result),
    result.pool && poolText(result.pool),
    modelAndEngine(result),
  );

async function run(args: Args): Promise<Output<IncomeResult>> {
  const result = await income({ ...args.options(INCOME_OPTIONS), ...(await bankOf(args)) }, NODE);
  return { result, table: () => incomeTable(result), text: () => incomeText(result) };
}

export const command: Command<IncomeResult> = {
  summary: "Give net interest income by month, quarter or year, with earnings at risk",
  examples: [
    ["--example --by quarter --horizon 2Y --earnings-at-risk", "A built-in small bank"],
    ["--portfolio bank.csv --curve curve.csv --vols vols.csv --scenarios irrbb --ramp 1Y", "Shocks that take a year"],
  ],
  options: {
    Income: { ...INCOME_TERMS, ...BANK_FLAGS },
    "Large books": RUN_OPTIONS,
    ...PRICING_HEADINGS,
  },
  run,
  report: () => import("./report.js"),
};
