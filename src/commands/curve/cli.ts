import { ENGINE_OPTIONS, MODEL_OPTIONS } from "../../engine/options.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { FILES_HEADING } from "../../flags/flags.js";
import { marketOf } from "../../flags/inputs.js";
import { csvOf } from "../../io/writers/csv.js";
import { MARKET_OPTIONS } from "../../market/options.js";
import { parameterTable } from "../../present/tables.js";
import { paragraphs } from "../../present/terminal.js";
import { curve, type CurveResult } from "./curve.js";
import { pointTable } from "./tables.js";

async function run(args: Args): Promise<Output<CurveResult>> {
  const result = curve({ market: await marketOf(args) });
  return {
    result,
    csv: () => csvOf(result.points),
    text: () =>
      paragraphs(
        pointTable(result.points),
        result.discountCurve && pointTable(result.discountCurve, "discounting"),
        parameterTable(result.parameters),
      ),
  };
}

export const command: Command<CurveResult> = {
  summary: "Build the curve from its quotes",
  examples: [["--curve curve.csv", "Discount factors, zero rates and forwards"]],
  options: { Market: MARKET_OPTIONS, ...FILES_HEADING },
  idle: { ...MODEL_OPTIONS, ...ENGINE_OPTIONS },
  run,
  report: () => import("./report.js"),
};
