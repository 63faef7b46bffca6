import { fitPrepayment, type FitPrepaymentResult } from "../../commands/fit-prepayment.js";
import { SYNTHETIC_DEFAULTS, syntheticLoans } from "../../commands/synthetic-loans.js";
import { readBins } from "../../io/read-bins.js";
import { readHistory } from "../../io/read-history.js";
import { streamLoans } from "../../io/read-loans.js";
import { csvOf } from "../../io/write-csv.js";
import { TEXT_SCALES } from "../../prepayment/fit-rules.js";
import type { Args } from "../args.js";
import type { Output } from "../command.js";
import { readFlag, readOptionsOf } from "../inputs.js";
import { fixed, paragraphs, percent, table } from "../terminal.js";

type Result = FitPrepaymentResult & { readonly synthetic?: string };

function fitText({ records, periods, bins, models, synthetic }: Result): string {
  const rules = Object.entries(models);
  const parameters = rules.flatMap(([model, { parameters: values, standardErrors }]) =>
    Object.entries(values).map(([name, value]) => ({ model, name, value, error: standardErrors[name] })),
  );
  return paragraphs(
    periods &&
      table(periods, [
        ["period", ({ period }) => period],
        ["records", (row) => fixed(row.records, 0)],
        ["balance", ({ balance }) => fixed(balance, 0)],
        ["monthly", ({ smm }) => percent(smm, 3)],
        ["yearly", ({ cpr }) => percent(cpr, 2)],
      ]),
    table(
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
    table(
      parameters,
      [
        ["model", ({ model }) => model],
        ["parameter", ({ name }) => name],
        ["as in the rule", ({ name, value }) => fixed(value * TEXT_SCALES[name], 4)],
        ["std error", ({ name, error }) => (error === undefined ? "unknown" : fixed(error * TEXT_SCALES[name], 4))],
      ],
      2,
    ),
    table(rules, [
      ["rule", ([, { rule }]) => rule],
      ["rms miss", ([, { inSample }]) => percent(inSample.rootMeanSquare, 2)],
      ["R²", ([, { inSample }]) => fixed(inSample.rSquared, 3)],
      ["out of sample", ([, { outOfSample }]) => percent(outOfSample?.rootMeanSquare, 2)],
      ["R²", ([, { outOfSample }]) => fixed(outOfSample?.rSquared, 3)],
    ]),
    records && `${fixed(records.read, 0)} records read, ${fixed(records.used - records.outsideRange, 0)} in the bins.`,
    synthetic && `The records are synthetic: made-up borrowers who follow ${synthetic}.`,
  );
}

export async function run(args: Args): Promise<Output<Result>> {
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
