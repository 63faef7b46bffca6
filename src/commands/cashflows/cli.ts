import { RUN_OPTIONS } from "../../book/options.js";
import type { Args } from "../../flags/args.js";
import { BANK_FLAGS, bankOf } from "../../flags/book.js";
import type { Command, Output } from "../../flags/command.js";
import { PRICING_HEADINGS } from "../../flags/flags.js";
import { recordTable, type ResultTable } from "../../io/writers/table.js";
import { plusMinus } from "../../math/figure-text.js";
import { NODE } from "../../node/platform.js";
import { namedGroups, poolText } from "../../present/tables.js";
import { modelAndEngine, paragraphs } from "../../present/terminal.js";
import { cashflows, type CashflowsResult } from "./cashflows.js";
import { CASHFLOWS_OPTIONS, FLOW_OPTIONS } from "./options.js";
import { bucketTable, summaryTable } from "./tables.js";

/** With groups or scenarios, their buckets follow the whole book's, and a column names each. */
function flowTable({ buckets, groups = [], scenarios = [] }: CashflowsResult): ResultTable {
  const labels = { ...(groups.length > 0 && { group: "" }), ...(scenarios.length > 0 && { scenario: "" }) };
  const parts = [
    { labels, buckets },
    ...namedGroups(groups).map(({ name, buckets }) => ({ labels: { ...labels, group: name }, buckets })),
    ...scenarios.map(({ name, buckets }) => ({ labels: { ...labels, scenario: name }, buckets })),
  ];
  const tableOf = (part: (typeof parts)[number]): ResultTable =>
    recordTable(
      "buckets",
      part.buckets.map((bucket) => ({ ...part.labels, ...bucket })),
    );
  return {
    ...tableOf(parts.find((part) => part.buckets.length > 0) ?? parts[0]),
    *rows() {
      for (const part of parts) yield* tableOf(part).rows();
    },
    source: buckets,
    parts: [...groups, ...scenarios].map((part) => part.buckets),
  };
}

const flowText = (result: CashflowsResult): string =>
  paragraphs(
    bucketTable(result.buckets),
    summaryTable(result),
    `The present values add up to ${plusMinus(result.value, result.standardError)}.\n${result.measure}`,
    result.pool && poolText(result.pool),
    modelAndEngine(result),
  );

async function run(args: Args): Promise<Output<CashflowsResult>> {
  const result = await cashflows({ ...args.options(CASHFLOWS_OPTIONS), ...(await bankOf(args)) }, NODE);
  return { result, table: () => flowTable(result), text: () => flowText(result) };
}

export const command: Command<CashflowsResult> = {
  summary: "Give a book's expected cash flows and run-off, by bucket of time",
  examples: [
    ["--example --by year", "The flows of a built-in small bank"],
    [
      "--portfolio bank.csv --curve curve.csv --vols vols.csv --by basel --group-by type",
      "In the supervisor's 19 buckets",
    ],
  ],
  options: {
    Flows: { ...FLOW_OPTIONS, ...BANK_FLAGS },
    "Large books": RUN_OPTIONS,
    ...PRICING_HEADINGS,
  },
  run,
  report: () => import("./report.js"),
};
