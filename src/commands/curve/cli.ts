import { ENGINE_OPTIONS, MODEL_OPTIONS } from "../../engine/options.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { FILES_HEADING } from "../../flags/flags.js";
import { marketOf } from "../../flags/inputs.js";
import { recordTable } from "../../io/writers/table.js";
import { lacksConvexity } from "../../market/curves/futures.js";
import { MARKET_OPTIONS } from "../../market/options.js";
import { givenFlags } from "../../options/declare.js";
import { parameterTable } from "../../present/tables.js";
import { paragraphs, warn } from "../../present/terminal.js";
import { CONVEXITY_OPTIONS, curve, type CurveResult } from "./curve.js";
import { pointTable } from "./tables.js";

async function run(args: Args): Promise<Output<CurveResult>> {
  const market = await marketOf(args);
  const adjusted = [...market.curve, ...(market.discountCurve ?? [])].some(lacksConvexity);
  const model = args.options(CONVEXITY_OPTIONS);
  for (const flag of adjusted ? [] : givenFlags(CONVEXITY_OPTIONS, model)) warn(`curve does not use ${flag}`);
  const result = curve({ ...(adjusted && model), market });
  return {
    result,
    table: () => recordTable("curve", result.points),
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
  options: { Market: MARKET_OPTIONS, "Convexity of futures": CONVEXITY_OPTIONS, ...FILES_HEADING },
  idle: { ...MODEL_OPTIONS, ...ENGINE_OPTIONS },
  run,
  report: () => import("./report.js"),
};
