import { fitPrepayment } from "./fit-prepayment.js";
import { SYNTHETIC_DEFAULTS, syntheticLoans } from "../synthetic-loans/synthetic-loans.js";
import { readBins } from "../../io/readers/bins.js";
import { readHistory } from "../../io/readers/history.js";
import { streamLoans } from "../../io/readers/loans.js";
import { csvOf } from "../../io/writers/csv.js";
import { fixed, percent } from "../../math/figure-text.js";
import { ruleParameterTable, ruleTable, syntheticNote, type ShownFit } from "./tables.js";
import { tableOf } from "../../present/table.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { readFlag, readOptionsOf } from "../../flags/inputs.js";
import { paragraphs } from "../../present/terminal.js";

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
    ruleParameterTable(result),
    ruleTable(result),
    records && `${fixed(records.read, 0)} records read, ${fixed(records.used - records.outsideRange, 0)} in the bins.`,
    syntheticNote(result),
  );
}

export async function run(args: Args): Promise<Output<ShownFit>> {
  const file = args.text("loans");
  const example = args.switch("example") && file === undefined && !args.has("bins");
  const fit = await fitPrepayment({
    loans: example ? syntheticLoans() : file === undefined ? undefined : streamLoans(file, readOptionsOf(args)),
    bins: await readFlag(args, "bins", readBins),
    binCount: args.number("bin-count"),
    range: args.numbers("range-pct"),
    weighting: args.word("weighting"),
    holdOut: args.number("hold-out-pct"),
    history: await readFlag(args, "history", readHistory),
    tenor: args.text("tenor"),
    mortgageSpread: args.number("mortgage-spread-bp"),
    lagMonths: args.number("lag-months"),
  });
  const result = example ? { synthetic: SYNTHETIC_DEFAULTS.prepayment, ...fit } : fit;
  const rows = fit.bins.flatMap(({ incentive, cpr, weight }) =>
    cpr === undefined ? [] : [{ incentivePct: 100 * incentive, cprPct: 100 * cpr, weight }],
  );
  return { result, csv: () => csvOf(rows), text: () => fitText(result) };
}
