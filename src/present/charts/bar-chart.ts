/** Horizontal bars with names, so that no label has to be turned. */
import * as Plot from "@observablehq/plot";
import { visible, type Content } from "../page/markup.js";
import {
  CHARACTER_WIDTH,
  COLOURS,
  ERRORS,
  figure,
  INK,
  axisScale,
  widthOf,
  type Axis,
  type ChartFrame,
} from "./figure.js";

export interface Bar {
  readonly name: string;
  readonly value: number;
  /** Where it starts; 0 by default. */
  readonly from?: number;
  /** The standard error of its end. */
  readonly error?: number;
  /** The figure, as it is printed beside the bar. */
  readonly text: string;
}

const LONGEST_NAME = 24;

function shortened(name: string): string {
  const letters = [...visible(name).replace(/\s+/g, " ")];
  return letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : letters.join("");
}

/** `label` names the axis, with its unit. Nothing, if there are no bars. */
export function barChart(
  chart: ChartFrame & Pick<Axis, "label" | "reach"> & { readonly bars: readonly Bar[] },
): Content {
  if (chart.bars.length === 0) return undefined;
  const bars = chart.bars.map(({ name, value, from = 0, error = 0, text }, row) => {
    const to = from + value;
    const fill = COLOURS[value < 0 ? 1 : 0];
    return { row, name: shortened(name), text, from, to, low: to - ERRORS * error, high: to + ERRORS * error, fill };
  });
  const room = (texts: string[]): number => 14 + CHARACTER_WIDTH * Math.max(3, ...texts.map(({ length }) => length));
  const marginLeft = room(bars.map(({ name }) => name));
  const marginRight = 6 + room(bars.map(({ text }) => text));
  const ends = bars.flatMap(({ from, low, high }) => [from, low, high]);
  const x = axisScale(
    { label: chart.label, reach: chart.reach, zero: true },
    ends,
    (widthOf(chart) - marginLeft - marginRight) / 55,
  );
  const uncertain = bars.filter(({ low, high }) => low < high);
  return figure(chart, {
    height: 46 + bars.length * (bars.length > 12 ? 18 : 24),
    marginTop: 4,
    marginBottom: 42,
    marginLeft,
    marginRight,
    x: { ...x, labelAnchor: "center", grid: true },
    y: { type: "band", label: null, tickSize: 0, padding: 0.25, tickFormat: (row: number) => bars[row].name },
    color: { type: "identity" },
    marks: [
      Plot.barX(bars, { y: "row", x1: "from", x2: "to", fill: "fill", fillOpacity: 0.8 }),
      Plot.ruleX([0], { stroke: INK }),
      Plot.ruleY(uncertain, { y: "row", x1: "low", x2: "high", stroke: INK, strokeWidth: 1.5 }),
      Plot.text(bars, {
        y: "row",
        text: "text",
        frameAnchor: "right",
        dx: marginRight - 4,
        fontVariant: "tabular-nums",
      }),
    ],
  });
}
