/** Lines, dots, bands and columns on two numeric axes. */
import * as Plot from "@observablehq/plot";
import { markup, type Content } from "../page/markup.js";
import type { Axis, ChartFrame } from "./figure.js";
import { CHARACTER_WIDTH, COLOURS, ERRORS, figure, GREY, INK, roundStep, axisScale, widthOf } from "./figure.js";

export interface Point {
  readonly x: number;
  /** A line breaks where this is missing. */
  readonly y?: number;
  /** A standard error, or else a range. */
  readonly error?: number;
  readonly low?: number;
  readonly high?: number;
  /** Where a column starts; 0 by default. */
  readonly base?: number;
}

export interface ChartSeries {
  /** For the legend, which leaves out a series that has none. */
  readonly name?: string;
  readonly points: readonly Point[];
  /** `line` by default. `step` holds each value up to the next point, and `thread` is one faint line among many. */
  readonly style?: "line" | "dots" | "dotted line" | "step" | "band" | "columns" | "thread";
  /** Which colour, dash and symbol; by default the series' own place. */
  readonly look?: number | "reference";
  /** Of a column, in the units of x. */
  readonly width?: number;
}

interface LineChart extends ChartFrame {
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly ChartSeries[];
}

const DASHES = ["none", "7 3", "2 3", "9 3 2 3", "12 4", "4 4"];
const SYMBOLS = [
  ["circle", "M8.5 5a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0"],
  ["square", "M9 2h6v6h-6z"],
  ["triangle", "M12 1l4 7h-8z"],
  ["diamond", "M12 0l3 5l-3 5l-3-5z"],
] as const;

/** A series' marks, and its swatch. */
function draw({ points, style = "line", look = 0, width = 1 }: ChartSeries): [Plot.Markish[], Content] {
  const [colour, dash] = look === "reference" ? [GREY, "4 3"] : [COLOURS[look % 6], DASHES[look % 6]];
  const [symbol, outline] = SYMBOLS[look === "reference" ? 0 : look % SYMBOLS.length];
  const at = { x: "x", y: "y" };
  const range = { x: "x", y1: "low", y2: "high" };
  const ranged = points.filter(({ low }) => low !== undefined);
  const band = Plot.areaY(ranged, { ...range, fill: colour, fillOpacity: 0.18 });
  const crowded = style === "columns" && points.length > 100;
  const bars = Plot.ruleX(crowded ? [] : ranged, { ...range, stroke: style === "columns" ? INK : colour });
  const curve = style === "step" ? "step-after" : "linear";
  const line = Plot.line(points, { ...at, curve, stroke: colour, strokeDasharray: dash, strokeWidth: 1.8 });
  const dots = Plot.dot(points, { ...at, fill: colour, symbol, r: points.length > 70 ? 1.6 : 3 });
  const lineKey = markup`<path d="M0 5h24" stroke="${colour}" stroke-width="1.8" stroke-dasharray="${dash}"/>`;
  const dotKey = markup`<path d="${outline}" fill="${colour}"/>`;
  const boxKey = (opacity: number): Content =>
    markup`<path d="M4 0h16v10h-16z" fill="${colour}" opacity="${opacity}"/>`;
  switch (style) {
    case "line":
    case "step":
      return [[band, line], lineKey];
    case "dots":
      return [[bars, dots], dotKey];
    case "dotted line":
      return [
        [bars, line, dots],
        [lineKey, dotKey],
      ];
    case "band":
      return [[band], boxKey(0.25)];
    case "thread":
      return [
        [Plot.line(points, { ...at, stroke: GREY, strokeWidth: 0.6 })],
        markup`<path d="M0 5h24" stroke="${GREY}" stroke-width="0.6"/>`,
      ];
    case "columns": {
      const sides = { x1: ({ x }: Point) => x - width / 2, x2: ({ x }: Point) => x + width / 2 };
      return [
        [
          Plot.rectY(points, { ...sides, y1: ({ base = 0 }: Point) => base, y2: "y", fill: colour, fillOpacity: 0.8 }),
          bars,
        ],
        boxKey(0.8),
      ];
    }
  }
}

/** Nothing, if there is no point to show. */
export function lineChart(chart: LineChart): Content {
  const fits = (value: number | undefined): value is number => value !== undefined && (!chart.y.log || value > 0);
  const series = chart.series
    .map((one, look) => ({
      look,
      ...one,
      points: one.points.map(({ x, y, error, low, high, base }): Point => {
        if (!fits(y)) return { x, low, high };
        return error ? { x, y, low: y - ERRORS * error, high: y + ERRORS * error } : { x, y, low, high, base };
      }),
    }))
    .filter(({ points }) => points.some(({ y, low }) => fits(y ?? low)));
  if (series.length === 0) return undefined;

  const xs = series.flatMap(({ points, width = 0 }) => points.flatMap(({ x }) => [x - width / 2, x + width / 2]));
  const ys = series.flatMap(({ points }) => points.flatMap(({ y, low, high }) => [y, low, high].filter(fits)));
  const x = axisScale(chart.x, xs, Math.min(12, widthOf(chart) / 60));
  const y = axisScale(chart.y, ys, 7);
  const drawn = series.map(draw);
  return figure(
    chart,
    {
      height: { small: 230, half: 280, wide: 320 }[chart.size ?? "half"],
      marginTop: 28,
      marginBottom: 42,
      marginLeft: 20 + CHARACTER_WIDTH * Math.max(3, ...y.ticks.map((tick) => y.tickFormat(tick).length)),
      marginRight: 24,
      x: { ...x, labelAnchor: "center", inset: 6 },
      y: { ...y, grid: true, insetBottom: y.domain[0] === 0 ? 0 : 5 },
      marks: [
        y.domain[0] <= 0 && y.domain[1] >= 0 ? Plot.ruleY([0], { stroke: GREY }) : null,
        ...drawn.flatMap(([marks]) => marks),
      ],
    },
    series.flatMap(({ name }, i) => (name === undefined ? [] : [[name, drawn[i][1]] as const])),
  );
}

/** Columns on top of each other: those above 0 upwards, and the others downwards. All have the same `x`s. */
export function stacked(series: readonly ChartSeries[]): ChartSeries[] {
  const [tops, bottoms] = [0, 1].map(() => new Map<number, number>());
  return series.map((one) => ({
    ...one,
    style: "columns",
    points: one.points.map(({ x, y = 0 }) => {
      const reached = y < 0 ? bottoms : tops;
      const base = reached.get(x) ?? 0;
      reached.set(x, base + y);
      return { x, y: base + y, base };
    }),
  }));
}

/** Columns that count weighted values, in bins of a round width, no less than `finest`, that suits their number. */
export function histogram(values: readonly (readonly [value: number, weight: number])[], finest = 0): ChartSeries {
  const [low, high] = values.reduce(
    ([a, b], [value]) => [Math.min(a, value), Math.max(b, value)],
    [Infinity, -Infinity],
  );
  const total = values.reduce((sum, [, weight]) => sum + weight, 0);
  const width = roundStep(Math.max(finest, (high - low) / Math.min(80, 3.5 * Math.sqrt(total))) || 1);
  const counts = new Map<number, number>();
  for (const [value, weight] of values) {
    const bin = Math.floor(value / width + 1e-9);
    counts.set(bin, (counts.get(bin) ?? 0) + weight);
  }
  return {
    style: "columns",
    width: 0.92 * width,
    points: [...counts].map(([bin, y]) => ({ x: (bin + 0.5) * width, y })),
  };
}
