/** Numbers as people write them. */
import type { DecimalMark, RateUnit } from "../read-options.js";

import type { Cell } from "../formats/sheet.js";

export const CURRENCIES = "usd|eur|gbp|chf|jpy|dkk|sek|nok|pln|cad|aud";

interface WrittenNumber {
  /** What it is where the decimal mark is a point, and where it is a comma. They differ only for the likes of 1,234. */
  readonly point: number;
  readonly comma: number;
  /** The decimal mark that it shows its writer to use. */
  readonly shows?: DecimalMark;
  /** Its only mark, where that could be either kind. */
  readonly lone?: DecimalMark;
  readonly unit?: RateUnit | "money";
}

const UNITS: readonly (readonly [RegExp, RateUnit | "money"])[] = [
  [/ ?(%|pct|percent)/, "pct"],
  [/ ?bps?\b/, "bp"],
  [new RegExp(` ?([$€£¥]|${CURRENCIES}) ?`), "money"],
];

/** Thousands come in threes; in India, in twos before the last three. */
const grouped = (marks: string, decimal: string): RegExp =>
  new RegExp(
    `^(?:\\d*|[1-9]\\d{0,2}(?:[${marks}]\\d{3})+|[1-9]\\d?(?:[${marks}]\\d\\d)+[${marks}]\\d{3})(?:[${decimal}]\\d*)?(?:e[+-]?\\d+)?$`,
  );
const WITH_POINT = grouped(", '’", ".");
const WITH_COMMA = grouped(". '’", ",");
const MAX_LENGTH = 60;

/**
 * A price such as `99-16`, `99-16+` (and a half), `99-162` (and two eighths), `99-16 1/4` or `99 16/32`, in percent.
 */
export function parseThirtySeconds(written: string): number | undefined {
  const text = written
    .normalize("NFKC")
    .replace(/[−–‐]/g, "-")
    .replace(/(\d\d)(\d)⁄/, "$1 $2/")
    .replace("⁄", "/");
  const match =
    /^(\d{1,3})[-:'’](\d\d)(?:(\+)|([0-7])| ([1-7])\/([248]))?$/.exec(text) ??
    /^(\d{1,3})[ -](\d\d?(?:\.\d+)?)\/32$/.exec(text);
  if (!match || +match[2] >= 32) return undefined;
  const [, whole, ticks, half, eighths = 0, above = 0, below = 1] = match;
  return +whole + (+ticks + (half ? 0.5 : 0) + +eighths / 8 + +above / +below) / 32;
}

export function parseNumber(written: string): WrittenNumber | undefined {
  if (written.length > MAX_LENGTH) return undefined;
  let text = written.normalize("NFKC").toLowerCase().replace(/[−–‐]/g, "-").replace(/^'/, "");
  const [pattern, unit] = UNITS.find(([candidate]) => candidate.test(text)) ?? [];
  if (pattern) {
    if (new RegExp(`\\d(?:${pattern.source})\\d`).test(text)) return undefined;
    text = text.replace(pattern, "");
  }
  const negative = /^\((.*)\)$|^-(.*)$|^(.*)-$/.exec(text.trim());
  const digits = (negative ? (negative[1] ?? negative[2] ?? negative[3]) : text.replace(/^\+/, "")).trim();
  if (!/^[.,]?\d/.test(digits)) return undefined;
  const sign = negative ? -1 : 1;
  const point = WITH_POINT.test(digits) ? sign * Number(digits.replace(/[, '’]/g, "")) : NaN;
  const comma = WITH_COMMA.test(digits) ? sign * Number(digits.replace(/[. '’]/g, "").replace(",", ".")) : NaN;
  if (Number.isFinite(point) && Number.isFinite(comma)) {
    return { point, comma, unit, lone: point === comma ? undefined : digits.includes(",") ? "comma" : "point" };
  }
  if (Number.isFinite(point)) return { point, comma: point, unit, shows: "point" };
  return Number.isFinite(comma) ? { point: comma, comma, unit, shows: "comma" } : undefined;
}

/** The number that a cell holds, in any of the spellings that `parseNumber` takes. */
export const numberIn = (cell: Cell): WrittenNumber | undefined => parseNumber(String(cell).trim());
