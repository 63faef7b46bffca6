import { EXAMPLE_BANK } from "../../book/example.js";
import { RUN_OPTIONS } from "../../book/options.js";
import type { Args } from "../../flags/args.js";
import { bookOf, GROUP_FLAG, scenariosOf } from "../../flags/book.js";
import type { Command, Output } from "../../flags/command.js";
import { exampleFlag, PRICING_HEADINGS } from "../../flags/flags.js";
import { recordTable, type ResultTable } from "../../io/writers/table.js";
import { plusMinus } from "../../math/figure-text.js";
import { NODE } from "../../node/platform.js";
import { poolText } from "../../present/tables.js";
import { engineText, paragraphs, phases, warn } from "../../present/terminal.js";
import { cashflows, type CashflowsResult } from "./cashflows.js";
import { CASHFLOWS_OPTIONS, FLOW_OPTIONS } from "./options.js";
import { bucketTable, summaryTable } from "./tables.js";

/** With groups or scenarios, their buckets follow the whole book's, and a column names each. */
function flowTable({ buckets, groups = [], scenarios = [] }: CashflowsResult): ResultTable {
  const labels = { ...(groups.length > 0 && { group: "" }), ...(scenarios.length > 0 && { scenario: "" }) };
  const parts = [
    { labels, buckets },
    ...groups.map(({ name, buckets }) => ({ labels: { ...labels, group: name || "(none)" }, buckets })),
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
    `${result.model}, ${engineText(result)}`,
  );

async function run(args: Args): Promise<Output<CashflowsResult>> {
  const result = await cashflows(
    {
      ...args.options(CASHFLOWS_OPTIONS),
      ...(await bookOf(args, EXAMPLE_BANK)),
      ...(await scenariosOf(args)),
      onPhase: phases("reading trades", "valuing trades"),
      onNotice: warn,
    },
    NODE,
  );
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
    Flows: { ...FLOW_OPTIONS, ...exampleFlag("a built-in illustrative bank and market"), ...GROUP_FLAG },
    "Large books": RUN_OPTIONS,
    ...PRICING_HEADINGS,
  },
  run,
  report: () => import("./report.js"),
};
