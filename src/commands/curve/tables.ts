import type { CurvePoint } from "./curve.js";
import { fixed, percent } from "../../math/figure-text.js";
import { tableOf, type Table } from "../../present/table.js";

export const pointTable = (points: readonly CurvePoint[], title = "tenor"): Table =>
  tableOf(points, [
    [title, ({ tenor }) => tenor],
    ["years", ({ time }) => fixed(time, 4)],
    ["discount", ({ discount }) => fixed(discount, 8)],
    ["zero", ({ zero }) => percent(zero)],
    ["forward", ({ forward }) => percent(forward)],
    ["convexity bp", ({ convexityBp }) => fixed(convexityBp, 3)],
  ]);
