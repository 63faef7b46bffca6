/** What every chart shares: its frame, its colours, its ticks, and the way from Observable Plot to static SVG. */
import { plot, type PlotOptions } from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { note } from "../page/blocks.js";
import { markup, Markup, type Content } from "../page/markup.js";

/** Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes and symbols do the same in grey print. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
export const INK = "#1c2430";
export const GREY = "#7b8491";

/** An error bar or band reaches this many standard errors each way. */
export const ERRORS = 2;

const WIDTHS = { small: 344, half: 528, wide: 1080 };
const FONT_SIZE = 12;
/** Roughly, of a digit or a letter. */
export const CHARACTER_WIDTH = 7;

export interface ChartFrame {
  readonly title: string;
  readonly note?: string;
  /** `half` by default. */
  readonly size?: keyof typeof WIDTHS;
}

export const widthOf = ({ size = "half" }: ChartFrame): number => WIDTHS[size];

const { document } = parseHTML("<!doctype html><html><body></body></html>");

/** `legend` pairs each name with the SVG of its swatch, 24 by 10. */
export function figure(
  frame: ChartFrame,
  options: PlotOptions,
  legend: readonly (readonly [string, Content])[] = [],
): Markup {
  const svg = plot({ ...options, width: widthOf(frame), document, figure: false });
  // The page's policy admits no style sheet but its own.
  svg.querySelector("style")?.remove();
  svg.setAttribute("font-size", String(FONT_SIZE));
  // A hundredth of a pixel is enough.
  for (const path of Array.from(svg.querySelectorAll("path")))
    path.setAttribute("d", (path.getAttribute("d") ?? "").replace(/(\.\d\d)\d+/g, "$1"));
  const keys = legend.map(([name, swatch]) => markup`<span><svg width="24" height="10">${swatch}</svg>${name}</span>`);
  return markup`<figure class="${frame.size ?? "half"}"><figcaption>${frame.title}</figcaption><div class="legend">${keys}</div>${new Markup(svg.outerHTML)}${frame.note && note(frame.note)}</figure>\n`;
}

export interface Axis {
  /** With its unit. */
  readonly label: string;
  readonly log?: boolean;
  /** The axis reaches 0. */
  readonly zero?: boolean;
  /** And these values, so that charts side by side share a scale. */
  readonly reach?: readonly number[];
  /** Its ticks are whole numbers. */
  readonly whole?: boolean;
  /** The least that it spans, so that rounding is not blown up into a shape. */
  readonly span?: number;
  /** Ticks of its own, with their text. */
  readonly ticks?: readonly (readonly [number, string])[];
}

const COMPACT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 5, notation: "compact" });

/** The least of 1, 2 and 5 times a power of ten that is no less than `least`. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least * (1 - 1e-9)) ?? 10);
}

function logTicks(low: number, high: number): number[] {
  const first = Math.floor(Math.log10(low));
  const decades = Math.ceil(Math.log10(high)) - first + 1;
  const all = Array.from({ length: decades }, (_, i) =>
    (high / low > 500 ? [1] : [1, 2, 5]).map((factor) => factor * 10 ** (first + i)),
  ).flat();
  return all.slice(
    Math.max(
      0,
      all.findLastIndex((tick) => tick <= low),
    ),
    all.findIndex((tick) => tick >= high) + 1 || undefined,
  );
}

function linearTicks(low: number, high: number, count: number): number[] {
  const step = roundStep((high - low) / count);
  const first = Math.floor(low / step + 1e-6);
  return Array.from({ length: Math.ceil(high / step - 1e-6) - first + 1 }, (_, i) => (first + i) * step + 0);
}

interface Scale {
  readonly type: "log" | "linear";
  readonly label: string;
  readonly labelArrow: "none";
  readonly domain: readonly [number, number];
  readonly ticks: number[];
  tickFormat(value: number): string;
}

/** A scale that holds all the values, with at most about `count` round ticks. */
export function axisScale(
  { label, log, zero, reach = [], whole, span = 0, ticks: own }: Axis,
  values: readonly number[],
  count: number,
): Scale {
  const all = [...values, ...reach, ...(zero ? [0] : [])];
  let low = all.reduce((a, b) => Math.min(a, b), Infinity);
  let high = all.reduce((a, b) => Math.max(a, b), -Infinity);
  if (log && high < 2 * low) [low, high] = [low / 1.3, high * 1.3];
  const least = span || (high - low > 1e-6 * Math.abs(high) ? 0 : 0.1 * Math.abs(high) || 1);
  if (!log && high - low < least) [low, high] = [(low + high - least) / 2, (low + high + least) / 2];

  const ticks =
    own?.map(([value]) => value) ??
    (log ? logTicks(low, high) : linearTicks(low, high, whole ? Math.min(count, high - low) : count));
  const decimals = Math.min(20, Math.max(0, -Math.floor(Math.log10(ticks[1] - ticks[0]) + 1e-6) || 0));
  const digits = log ? { maximumSignificantDigits: 3 } : { minimumFractionDigits: decimals };
  const compact = Math.max(-low, high) >= 1e5 && (log || high - low > 0.01 * Math.max(-low, high));
  const format = compact ? COMPACT : new Intl.NumberFormat("en-US", digits);
  const names = new Map(own);
  // A last tick far beyond the data would waste the room.
  const slack = log || own ? Infinity : 0.08 * (high - low);
  const domain = [
    low - ticks[0] > slack ? low - slack / 2 : Math.min(low, ticks[0]),
    ticks[ticks.length - 1] - high > slack ? high + slack / 2 : Math.max(high, ticks[ticks.length - 1]),
  ] as const;
  return {
    type: log ? "log" : "linear",
    label,
    labelArrow: "none",
    domain,
    ticks: ticks.filter((tick) => tick >= domain[0] && tick <= domain[1]),
    tickFormat: (value) => names.get(value) ?? format.format(value).replace("-", "−"),
  };
}
