import { curve, type CurveResult } from "./curve.js";
import { csvOf } from "../../io/writers/csv.js";
import { parameterTable } from "../calibrate/tables.js";
import { pointTable } from "./tables.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { marketOf } from "../../flags/inputs.js";
import { paragraphs } from "../../present/terminal.js";

export async function run(args: Args): Promise<Output<CurveResult>> {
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
