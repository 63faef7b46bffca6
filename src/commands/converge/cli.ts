import { converge, STUDIES, type ConvergeResult } from "./converge.js";
import type { Trade } from "../../contracts/trade.js";
import { readPortfolio } from "../../io/readers/portfolio.js";
import { csvOf } from "../../io/writers/csv.js";
import type { MarketData } from "../../market/types.js";
import { NODE } from "../../node/platform.js";
import { studyTable } from "./tables.js";
import { fixed } from "../../math/figure-text.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { EXAMPLE_BOOK, EXAMPLE_MARKET } from "../../book/example.js";
import { engineOptionsOf, expectSimulation, modelOptionsOf, readOptionsOf } from "../../flags/inputs.js";
import { paragraphs, progress } from "../../present/terminal.js";

function studiesText({ runs, order, reference, notional, repeats, model }: ConvergeResult): string {
  const tables = STUDIES.map((study) =>
    studyTable(
      study,
      runs.filter((run) => run.study === study),
    ),
  );
  const orders = Object.entries(order).map(([sampler, power]) => `${sampler} ${fixed(power)}`);
  return paragraphs(
    ...tables,
    orders.length > 0 && `Order in the paths, without control variates: ${orders.join(", ")}.`,
    `${model}, ${repeats} seeds a row. Errors are in bp of ${fixed(notional, 0)}, against ${fixed(reference.value)} ± ${fixed(reference.standardError)} by ${reference.methods.join(" and ")}.`,
  );
}

async function tradesOf(args: Args, market: MarketData): Promise<Trade[]> {
  if (args.switch("example") && !args.has("portfolio"))
    return EXAMPLE_BOOK.filter(({ type }) => type === "bermudan").slice(0, 1);
  return readPortfolio(args.required("portfolio", "a file of trades. To try it without one, give --example"), {
    ...readOptionsOf(args),
    market,
  });
}

export async function run(args: Args): Promise<Output<ConvergeResult>> {
  expectSimulation(args);
  const model = await modelOptionsOf(args, args.switch("example") ? EXAMPLE_MARKET : undefined);
  const result = await converge(
    {
      ...model,
      ...engineOptionsOf(args),
      portfolio: await tradesOf(args, model.market),
      studies: args.list("studies"),
      repeats: args.number("repeats"),
      backends: args.list("backends"),
      onProgress: progress("runs"),
    },
    NODE,
  );
  return { result, csv: () => csvOf(result.runs), text: () => studiesText(result) };
}
