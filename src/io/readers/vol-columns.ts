/** The columns of volatility files, and the tenors, offsets and strikes across their tops. */
import { rounded } from "../../math/rounding.js";
import type { Cell } from "../formats/sheet.js";
import { PER_RATE_UNIT } from "../table/cells.js";
import type { Has, TableSpec } from "../table/columns.js";
import { parseNumber } from "../table/number-text.js";
import { isRateUnit } from "../table/titles.js";
import { Vocabulary } from "../table/vocabulary.js";
import { plainTenor } from "../table/series-names.js";

export const VOL_TYPES = new Vocabulary(["normal", "black"], {
  normal: "n bachelier nvol rate-nvol normal-vol",
  black: "ln lognormal black-76 shifted-lognormal shifted-black sln rate-lnvol rate-slnvol black-vol",
});

export const VOL_COLUMNS = {
  normalVol: {
    names: "normal_vol_bp normal_volatility bachelier_vol normal bp_vol nvol",
    kind: "rate",
    evidentAbove: 10,
    hint: /vol/,
  },
  blackVol: {
    names: "black_vol_pct black_volatility lognormal_vol lognormal_volatility black lognormal",
    kind: "rate",
    evidentAbove: 5,
  },
  vol: { names: "vol_bp volatility implied_vol implied_volatility", kind: "rate" },
  volType: {
    names: "vol_type volatility_type quote_type",
    kind: "word",
    fits: (cell: Cell) => VOL_TYPES.meaning(String(cell)) !== undefined,
  },
  shift: { names: "shift_pct black_shift displacement", kind: "rate" },
} as const;
export type VolKey = keyof typeof VOL_COLUMNS;

const hasVol = (has: Has<VolKey>): boolean => has("normalVol") || has("blackVol") || has("vol");

export const ATM = "ATM";
export const isAtm = (text: string): boolean => /^\s*(atmf?|at.the.money)( vol)?\s*$/i.test(text);

/** A number in a title, with its unit if it has one. */
function sizeIn(title: string): { size: number; perUnit?: number } | undefined {
  const number = parseNumber(title.trim());
  if (!number || number.unit === "money") return undefined;
  return {
    size: number[number.lone ?? "point"],
    perUnit: isRateUnit(number.unit) ? PER_RATE_UNIT[number.unit] : undefined,
  };
}

/** Offsets without a unit are in basis points if the largest is at least this. Smaller ones could be in percent. */
const LEAST_BP = 10;

/** `-50bps`, `ATM`, `ATM+25` or `+0.5%`, as decimals. Without a sign among them, they would be strikes or tenors. */
export function offsetsOf(titles: readonly string[]): (number | undefined)[] {
  const sizes = titles.map((title) =>
    isAtm(title) ? { size: 0 } : sizeIn(title.replace(/^\s*atmf? ?(?=[-+−–])/i, "").replace(/^([-+]) /, "$1")),
  );
  const given = sizes.filter((size) => size !== undefined);
  const bare = Math.max(0, ...given.map(({ size, perUnit }) => (perUnit ? 0 : Math.abs(size))));
  const signed =
    titles.some((title, i) => sizes[i] && /[-+−–]|bp/i.test(title)) ||
    (bare > 50 && given.some(({ size }) => size === 0));
  const onlyAtm = given.length > 0 && given.every(({ size }) => size === 0) && titles.some(isAtm);
  if (!(signed || onlyAtm) || (bare > 0 && bare < LEAST_BP)) return [];
  return sizes.map((size) => size && size.size / (size.perUnit ?? PER_RATE_UNIT.bp) + 0);
}

/** Bare strikes are in percent, or in decimals if none is above this. */
const LARGEST_DECIMAL = 0.2;

/** `ATM`, `3.00%` or `3`. A strike in basis points would be an offset, and is none of these. */
function strikesOf(titles: readonly string[]): (string | undefined)[] {
  const sizes = titles.map((title) => (/bp|^\s*\+/i.test(title) ? undefined : sizeIn(title)));
  const bare = Math.max(0, ...sizes.map((size) => (size && !size.perUnit ? Math.abs(size.size) : 0)));
  if (bare > 20) return [];
  const perUnit = bare > LARGEST_DECIMAL ? PER_RATE_UNIT.pct : 1;
  return sizes.map((size, i) =>
    isAtm(titles[i]) ? ATM : size && String(rounded(size.size / (size.perUnit ?? perUnit), 15)),
  );
}

export type SwaptionKey = VolKey | "expiry" | "tenor" | "offset" | "strike";

export const SWAPTIONS: TableSpec<SwaptionKey> = {
  what: "a volatility file",
  input: "vols",
  otherwise: " (or a matrix with tenors such as 5Y or offsets such as +50bp across)",
  corner: "expiry",
  columns: {
    expiry: {
      names: "expiry option_expiry expiration option_tenor option_term option_maturity option",
      kind: "time",
      required: true,
      hint: /exp|opt/,
    },
    tenor: { names: "tenor swap_tenor underlying_tenor swap_term swap_length underlying term tail swap", kind: "time" },
    offset: {
      names: "offset_bp strike_offset strike_spread relative_strike moneyness spread",
      kind: "rate",
      evidentAbove: 10,
    },
    strike: { names: "strike", kind: "text" },
    ...VOL_COLUMNS,
  },
  across(titles, has) {
    const tenors = titles.map(plainTenor);
    return tenors.some(Boolean) || (hasVol(has) && has("expiry"))
      ? tenors
      : offsetsOf(titles).map((offset) => offset?.toString());
  },
  lacks(has, across) {
    const found = { expiry: has("expiry"), tenor: across > 0 || has("tenor"), normalVol: across > 0 || hasVol(has) };
    return (["expiry", "tenor", "normalVol"] as const).filter((key) => !found[key]);
  },
  suspect: (words) => (/\b(offset|moneyness)\b/.test(words) ? { key: "offset" } : undefined),
  areParts(names) {
    // Sheets may be named for offsets. If one of them is at the money, the others' names need no sign.
    const signed = names.some((name) => name === "0" || isAtm(name)) ? [...names, "+0"] : names;
    return names.length > 1 && offsetsOf(signed).filter((offset) => offset !== undefined).length === signed.length;
  },
};

export const CAPS: TableSpec<VolKey | "maturity" | "strike"> = {
  what: "a file of cap volatilities",
  input: "cap-vols",
  otherwise: " (or a matrix with strikes such as 3% across)",
  corner: "maturity",
  columns: {
    maturity: { names: "maturity tenor term cap_maturity cap_tenor expiry", kind: "time", required: true },
    strike: { names: "strike_pct cap_rate rate", kind: "rate" },
    ...VOL_COLUMNS,
  },
  across: (titles, has) => (hasVol(has) && has("maturity") ? [] : strikesOf(titles)),
  lacks: (has, across) => [
    ...(has("maturity") ? [] : ["maturity" as const]),
    ...(across > 0 || hasVol(has) ? [] : ["normalVol" as const]),
  ],
};
