/** What a column's title says: its name and its unit. */
import type { Cell } from "../formats/sheet.js";
import type { RateUnit } from "../read-options.js";
import { CURRENCIES } from "./number-text.js";

export type TitleUnit = RateUnit | "years" | "months" | "days" | "money" | "thousands" | "millions";

const UNIT_WORDS: readonly (readonly [RegExp, TitleUnit])[] = (
  [
    ["pct|percent|percentage|per cent|pct p ?a", "pct"],
    ["bps?|basis points", "bp"],
    ["decimals?|fraction", "decimal"],
    ["years?|yrs?|y", "years"],
    ["months?|mths?|mos?", "months"],
    ["days", "days"],
    [`((${CURRENCIES}) )?(k|000s?|thousands?)`, "thousands"],
    [`((${CURRENCIES}) )?(m|mm|mn|mio|millions?)`, "millions"],
    [CURRENCIES, "money"],
  ] as const
).map(([words, unit]) => [new RegExp(`(^| )(in )?(${words})$`), unit]);

/**
 * Lower-case words, with `_`, punctuation and the humps of camelCase as spaces. Unicode classes would slow the start.
 */
export const wordsOf = (title: Cell): string =>
  String(title)
    .slice(0, 200)
    .normalize("NFKC")
    .replace(/([a-z]{2})([A-Z])/g, "$1 $2")
    .toLowerCase()
    .replace(/%/g, " pct ")
    .replace(/[^a-z\d\xc0-\u1fff\u3040-\ud7ff]+/g, " ")
    .trim();

/** Titles whose unit does not come last, or goes without saying. */
const IMPLIED_UNITS: readonly (readonly [RegExp, TitleUnit])[] = [
  [/^(wam|warm|wala)$|\bmonths (to|remaining|left|seasoned|elapsed|on|since|between)\b/, "months"],
  [/\byears (to|remaining|left)\b/, "years"],
];

const SHORT_WORDS: Readonly<Record<string, string>> = { dt: "date", amt: "amount", bal: "balance" };

/** Splits a title into its name, without spaces, and its unit. A title such as `month` is both, and has `onlyUnit`. */
export function splitTitle(title: Cell): { name: string; unit?: TitleUnit; onlyUnit: boolean } {
  const words = wordsOf(title)
    .replace(/\b(dt|amt|bal)\b/g, (short) => SHORT_WORDS[short])
    .replace(/ (yyyy ?mm( ?dd)?|32nds|y n|yes no|0 1)$/, "");
  const [pattern, unit] = UNIT_WORDS.find(([candidate]) => candidate.test(words)) ?? [];
  const name = pattern ? words.replace(pattern, "") : words;
  return {
    name: (name || words).replaceAll(" ", ""),
    unit: unit ?? IMPLIED_UNITS.find(([candidate]) => candidate.test(words))?.[1],
    onlyUnit: name === "",
  };
}

export const isRateUnit = (unit: TitleUnit | undefined): unit is RateUnit =>
  unit === "pct" || unit === "bp" || unit === "decimal";

/** Whether one slip of the fingers turns a title into a column's name. Short names are too often other words. */
export function isMisspelt(title: string, name: string): boolean {
  let [a, b] = [splitTitle(title).name, splitTitle(name).name];
  if (b.length < 6 || a === b) return false;
  while (a !== "" && a[0] === b[0]) [a, b] = [a.slice(1), b.slice(1)];
  while (a !== "" && a.at(-1) === b.at(-1)) [a, b] = [a.slice(0, -1), b.slice(0, -1)];
  return Math.max(a.length, b.length) === 1 || (a.length === 2 && b === a[1] + a[0]);
}

/** Whether two titles differ only in their spelling or their unit. */
export const isSameName = (a: Cell, b: Cell): boolean => splitTitle(a).name === splitTitle(b).name;
