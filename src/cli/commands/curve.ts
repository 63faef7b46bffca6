import { curve, type CurveResult } from "../../commands/curve.js";
import { csvOf } from "../../io/write-csv.js";
import { parameterTable } from "../../tables/calibrate.js";
import { pointTable } from "../../tables/curve.js";
import type { Args } from "../args.js";
import type { Output } from "../command.js";
import { marketOf } from "../inputs.js";
import { paragraphs } from "../terminal.js";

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
