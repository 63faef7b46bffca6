import { InputError } from "../../errors.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { PRICING_HEADINGS } from "../../flags/flags.js";
import { marketOf } from "../../flags/inputs.js";
import { MODEL_REFERENCE, ruleInModelFile, takenBy, type FittedTerms } from "../../io/readers/model-file.js";
import { recordTable } from "../../io/writers/table.js";
import { fixed, percent } from "../../math/figure-text.js";
import { NODE } from "../../node/platform.js";
import { tableOf } from "../../present/table.js";
import { engineText, paragraphs, textTable } from "../../present/terminal.js";
import { fairRate, type FairRateCell, type FairRateResult } from "./fair-rate.js";
import { FAIR_RATE_OPTIONS, LATTICE_LOAN_OPTIONS, LOAN_OPTIONS } from "./options.js";
import { resetTable, sheetTable } from "./tables.js";

/** What the loan takes from the model file that `--prepayment` names, if it names one. */
function fittedBehaviour(loan: FittedTerms): FittedTerms {
  if (loan.prepayment === undefined || !MODEL_REFERENCE.test(loan.prepayment)) return {};
  const model = ruleInModelFile(loan.prepayment, "portfolio");
  if ("problem" in model) throw new InputError(`--prepayment: ${model.problem}`);
  return takenBy(loan, model);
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
    resetTable(result),
    ...sheet.map((cell) => boundaryText(cell, sheet.length > 1)),
    `${model}, ${method === "mc" ? engineText(result) : method}`,
  );
}

async function run(args: Args): Promise<Output<FairRateResult>> {
  const options = args.options(FAIR_RATE_OPTIONS);
  const result = await fairRate({ ...options, ...fittedBehaviour(options), market: await marketOf(args) }, NODE);
  return { result, table: () => recordTable("rates", result.sheet), text: () => sheetText(result) };
}

export const command: Command<FairRateResult> = {
  summary: "Find the contract rate that prices a loan at par",
  examples: [
    ["--curve curve.csv --vols vols.csv --term 30Y --amortisation annuity --prepayment optimal", "One loan"],
    ["--curve curve.csv --sigma 0.01 --term 10Y,20Y,30Y --spread-bp 0,100 --prepayment optimal", "A rate sheet"],
  ],
  options: { Loan: LOAN_OPTIONS, "Loan, on a lattice only": LATTICE_LOAN_OPTIONS, ...PRICING_HEADINGS },
  run,
  report: () => import("./report.js"),
};
