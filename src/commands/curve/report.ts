import { lineChart } from "../../present/charts/line-chart.js";
import { grid, htmlTable, section, type Body } from "../../present/page/blocks.js";
import type { Content } from "../../present/page/markup.js";
import { parameterTable } from "../../present/tables.js";
import type { CurvePoint, CurveResult } from "./curve.js";
import { pointTable } from "./tables.js";

const x = { label: "Maturity (years)", zero: true };

const curveSection = (title: string, points: readonly CurvePoint[]): Content =>
  section(
    title,
    grid(
      lineChart({
        title: "Rates at the quotes",
        x,
        y: { label: "Continuously compounded rate (%)", span: 0.2 },
        series: [
          {
            name: "Zero rate",
            style: "dotted line",
            points: points.map(({ time, zero }) => ({ x: time, y: 100 * zero })),
          },
          {
            name: "Instantaneous forward, just before",
            style: "dots",
            points: points.map(({ time, forward }) => ({ x: time, y: 100 * forward })),
          },
        ],
      }),
      lineChart({
        title: "Discount factors",
        x,
        y: { label: "Value today of 1" },
        series: [
          {
            style: "dotted line",
            points: [{ x: 0, y: 1 }, ...points.map(({ time, discount }) => ({ x: time, y: discount }))],
          },
        ],
      }),
    ),
    htmlTable(pointTable(points)),
  );

export const body = ({ points, discountCurve, parameters }: CurveResult): Body => ({
  title: "Yield curve",
  content: [
    curveSection(discountCurve ? "Projecting" : "The curve", points),
    discountCurve && curveSection("Discounting", discountCurve),
    htmlTable(parameterTable(parameters)),
  ],
});
