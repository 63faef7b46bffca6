import { curve, type CurvePoint, type CurveResult } from "../../commands/curve.js";
import { csvOf } from "../../io/write-csv.js";
import type { Args } from "../args.js";
import type { Output } from "../command.js";
import { marketOf } from "../inputs.js";
import { fixed, paragraphs, percent, table } from "../terminal.js";

const pointTable = (title: string, points: readonly CurvePoint[]): string =>
  table(points, [
    [title, ({ tenor }) => tenor],
    ["years", ({ time }) => fixed(time, 4)],
    ["discount", ({ discount }) => fixed(discount, 8)],
    ["zero", ({ zero }) => percent(zero)],
    ["forward", ({ forward }) => percent(forward)],
  ]);

export async function run(args: Args): Promise<Output<CurveResult>> {
  const result = curve({ market: await marketOf(args) });
  return {
    result,
    csv: () => csvOf(result.points),
    text: () =>
      paragraphs(
        pointTable("tenor", result.points),
        result.discountCurve && pointTable("discounting", result.discountCurve),
        table(Object.entries(result.parameters), [
          ["parameter", ([name]) => name],
          ["value", ([, value]) => value.toPrecision(6)],
        ]),
      ),
  };
}
