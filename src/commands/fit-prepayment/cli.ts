import { ENGINE_OPTIONS } from "../../engine/options.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { exampleFlag, FILES_HEADING } from "../../flags/flags.js";
import { readFlag, readOptionsOf } from "../../flags/inputs.js";
import { readBins } from "../../io/readers/bins.js";
import { readHistory } from "../../io/readers/history.js";
import { streamLoans } from "../../io/readers/loans.js";
import { recordTable } from "../../io/writers/table.js";
import { fixed, percent } from "../../math/figure-text.js";
import { SYNTHETIC_DEFAULTS, syntheticTape } from "../../prepayment/synthetic.js";
import { tableOf } from "../../present/table.js";
import { paragraphs } from "../../present/terminal.js";
import { fitPrepayment } from "./fit-prepayment.node.js";
import { BACK_TEST_OPTIONS, FIT_PREPAYMENT_OPTIONS, MARKET_RATE_OPTIONS, RATE_OPTIONS } from "./options.js";
import {
  backTestTables,
  binnedRecords,
  defaultsNote,
  fullRuleNote,
  groupTable,
  termTable,
  testedNote,
  ruleParameterTable,
  ruleTable,
  spreadNote,
  syntheticNote,
  type ShownFit,
} from "./tables.js";

function fitText(result: ShownFit): string {
  const { records, periods, bins } = result;
  return paragraphs(
    periods &&
      tableOf(periods, [
        ["period", ({ period }) => period],
        ["records", (row) => fixed(row.records, 0)],
        ["balance", ({ balance }) => fixed(balance, 0)],
        ["monthly", ({ smm }) => percent(smm, 3)],
        ["yearly", ({ cpr }) => percent(cpr, 2)],
      ]),
    tableOf(
      bins.filter(({ cpr }) => cpr !== undefined),
      [
        ["incentive", ({ incentive }) => percent(incentive, 3)],
        ["weight", ({ weight }) => fixed(weight, Number(weight) < 100 ? 2 : 0)],
        ["monthly", ({ smm }) => percent(smm, 3)],
        ["yearly", ({ cpr }) => percent(cpr, 2)],
        ["std error", ({ standardError }) => percent(standardError, 2)],
      ],
      0,
    ),
    ...("models" in result
      ? [ruleParameterTable(result), ruleTable(result), termTable(result), fullRuleNote(result), groupTable(result)]
      : []),
    testedNote(result),
    ...backTestTables(result),
    defaultsNote(result),
    spreadNote(result),
    records && `${fixed(records.read, 0)} records read, ${fixed(binnedRecords(records), 0)} in the bins.`,
    syntheticNote(result),
  );
}

async function run(args: Args): Promise<Output<ShownFit>> {
  const file = args.text("loans");
  const example = args.switch("example") && file === undefined && !args.has("bins");
  const fit = await fitPrepayment({
    ...args.options(FIT_PREPAYMENT_OPTIONS),
    loans: example
      ? syntheticTape(SYNTHETIC_DEFAULTS)
      : file === undefined
        ? undefined
        : streamLoans(file, { ...readOptionsOf(args, "loans"), groupBy: args.text("group-by") }),
    bins: await readFlag(args, "bins", readBins),
    history: await readFlag(args, "history", readHistory),
  });
  const result = example ? { synthetic: SYNTHETIC_DEFAULTS.prepayment, ...fit } : fit;
  const rows = fit.bins.flatMap(({ incentive, cpr, weight }) =>
    cpr === undefined ? [] : [{ incentivePct: 100 * incentive, cprPct: 100 * cpr, weight }],
  );
  return { result, table: () => recordTable("bins", rows), text: () => fitText(result) };
}

export const command: Command<ShownFit> = {
  summary: "Fit prepayment rules to loan records",
  examples: [
    ["--example", "Fit synthetic records"],
    ["--loans loans.csv --out fit.json", "Write a model that a portfolio's prepayment column can name"],
    ["--loans loans.csv --test-from 2023-01", "Fit on the earlier months, and predict the later ones"],
  ],
  options: {
    Rates: { ...RATE_OPTIONS, ...exampleFlag("synthetic records") },
    "Back-test": BACK_TEST_OPTIONS,
    "Records with rate_pct": MARKET_RATE_OPTIONS,
    ...FILES_HEADING,
  },
  idle: ENGINE_OPTIONS,
  run,
  report: () => import("./report.js"),
};
