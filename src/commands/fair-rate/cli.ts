import { fairRate, type FairRateCell, type FairRateResult } from "./fair-rate.js";
import type { LatticeLoanOptions } from "./lattice-loan.js";
import { InputError } from "../../errors.js";
import { MODEL_REFERENCE, ruleInModelFile } from "../../io/readers/model-file.js";
import { csvOf } from "../../io/writers/csv.js";
import { NODE } from "../../node/platform.js";
import { sheetTable } from "./tables.js";
import { fixed, percent } from "../../math/figure-text.js";
import { tableOf } from "../../present/table.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { engineOptionsOf, modelOptionsOf } from "../../flags/inputs.js";
import { engineText, paragraphs, textTable } from "../../present/terminal.js";

const latticeOptionsOf = (args: Args): LatticeLoanOptions => ({
  reconsideration: args.text("reconsideration"),
  lastCall: args.text("last-call"),
  fixedPenalty: args.number("fixed-penalty-pct"),
  tax: args.number("tax-pct"),
  resetCap: args.number("reset-cap-pct"),
  resetFloor: args.number("reset-floor-pct"),
  bandwidth: args.number("bandwidth-pct"),
  bandwidthSides: args.number("bandwidth-sides") as 1 | 2 | undefined,
  bounds: args.switch("bounds"),
  boundary: args.switch("boundary"),
  rateVolatility: args.switch("rate-volatility"),
  allowanceParts: args.number("allowance-parts"),
  balanceIntervals: args.number("balance-intervals"),
});

function prepaymentOf(text: string | undefined): string | undefined {
  if (text === undefined || !MODEL_REFERENCE.test(text)) return text;
  const model = ruleInModelFile(text, "portfolio");
  if ("problem" in model) throw new InputError(`--prepayment: ${model.problem}`);
  return model.rule;
}

function boundaryText({ boundary, term, spreadBp }: FairRateCell, named: boolean): string | undefined {
  if (!boundary) return undefined;
  const loan = named ? `The ${term} loan at a spread of ${spreadBp} bp` : "The loan";
  if (boundary.length === 0) return `${loan} is never prepaid in full.`;
  const points = tableOf(
    boundary,
    [
      ["years", ({ time }) => fixed(time)],
      ["short rate", ({ shortRate }) => percent(shortRate)],
    ],
    0,
  );
  return `${loan}, if fully callable, is prepaid below these rates:\n${textTable(points)}`;
}

function sheetText(result: FairRateResult): string {
  const { sheet, model, method } = result;
  return paragraphs(
    sheetTable(result),
    ...sheet.map((cell) => boundaryText(cell, sheet.length > 1)),
    `${model}, ${method === "mc" ? engineText(result) : method}`,
  );
}

export async function run(args: Args): Promise<Output<FairRateResult>> {
  const result = await fairRate(
    {
      term: args.list("term") ?? args.required("term", "the loan's term, such as 30Y"),
      spread: args.numbers("spread-bp"),
      spreadIn: args.word("spread-in"),
      fixedPeriod: args.text("fixed-period"),
      amortisation: args.word("amortisation"),
      frequency: args.word("frequency"),
      prepayment: prepaymentOf(args.text("prepayment")),
      firstCall: args.text("first-call"),
      penalty: args.number("penalty-pct"),
      mortgageSpread: args.number("mortgage-spread-bp"),
      commission: args.number("commission-pct"),
      observedRate: args.number("observed-rate-pct"),
      ...latticeOptionsOf(args),
      ...engineOptionsOf(args),
      ...(await modelOptionsOf(args)),
    },
    NODE,
  );
  return { result, csv: () => csvOf(result.sheet), text: () => sheetText(result) };
}
