import { STRESS_OPTIONS } from "../../book/supervisor.js";
import { RUN_OPTIONS } from "../../book/options.js";
import type { Args } from "../../flags/args.js";
import { BANK_FLAGS, bankOf } from "../../flags/book.js";
import type { Command, Output } from "../../flags/command.js";
import { PRICING_HEADINGS } from "../../flags/flags.js";
import { recordTable } from "../../io/writers/table.js";
import { plusMinus } from "../../math/figure-text.js";
import { NODE } from "../../node/platform.js";
import { poolText } from "../../present/tables.js";
import { modelAndEngine, paragraphs } from "../../present/terminal.js";
import { irrbb, type IrrbbResult } from "./irrbb.js";
import { IRRBB_OPTIONS, TEST_OPTIONS } from "./options.js";
import { appliedText, changeTable, gapTable, breakdownsOf, splitTables, testTable } from "./tables.js";

function irrbbText(result: IrrbbResult): string {
  const { income, tier1, pool } = result;
  return paragraphs(
    testTable(result),
    `Economic value today: ${plusMinus(result.value, result.standardError, 0)}`,
    changeTable("economic value", result.scenarios, tier1),
    `Net interest income over ${income.horizon}, on a constant balance sheet: ${plusMinus(income.value, income.standardError, 0)}`,
    changeTable("income", income.scenarios, tier1),
    ...breakdownsOf(result).flatMap(([kind, parts]) => splitTables(kind, parts)),
    gapTable(result),
    appliedText(result),
    pool && poolText(pool),
    modelAndEngine(result),
  );
}

async function run(args: Args): Promise<Output<IrrbbResult>> {
  const result = await irrbb({ ...args.options(IRRBB_OPTIONS), ...(await bankOf(args)) }, NODE);
  return { result, table: () => recordTable("economic value", result.scenarios), text: () => irrbbText(result) };
}

export const command: Command<IrrbbResult> = {
  summary: "Run the supervisor's test: economic value, income and the repricing gap",
  examples: [
    ["--example --currency USD --tier1 12000000", "A built-in small bank"],
    ["--portfolio bank.csv --curve curve.csv --vols vols.csv --rules eu --currency EUR --out irrbb.xlsx", "A workbook"],
  ],
  options: {
    Test: { ...TEST_OPTIONS, ...BANK_FLAGS },
    Stresses: STRESS_OPTIONS,
    "Large books": RUN_OPTIONS,
    ...PRICING_HEADINGS,
  },
  run,
  report: () => import("./report.js"),
};
