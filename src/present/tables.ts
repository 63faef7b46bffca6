/** What the tables of several commands share. */
import type { Figures } from "../book/figures.js";
import { fixed } from "../math/figure-text.js";
import { groupsOf } from "../math/groups.js";
import { rounded } from "../math/rounding.js";
import type { GreekName } from "../risk/greeks.js";
import { GREEKS } from "../risk/greeks.js";
import type { Column, Table } from "./table.js";
import { tableOf } from "./table.js";

/** The parameters that are plain numbers. */
export function parameterTable(parameters: Readonly<Record<string, unknown>>): Table {
  const numbers = Object.entries(parameters).filter((entry): entry is [string, number] => typeof entry[1] === "number");
  return tableOf(numbers, [
    ["parameter", ([name]) => name],
    ["value", ([, value]) => String(rounded(value, 6))],
  ]);
}

export const smilesOf = <T extends { readonly expiry: string; readonly tenor: string }>(
  quotes: readonly T[],
): [string, T[]][] => [...groupsOf(quotes, ({ expiry, tenor }) => `${expiry} into ${tenor}`)];

export const decimalsOf = (name: GreekName): number => (name === "gamma" ? 4 : 2);

export const FIGURES: readonly Column<Figures>[] = [
  ["value", ({ value }) => fixed(value)],
  ["std error", ({ standardError }) => fixed(standardError)],
  ...GREEKS.flatMap((name): Column<Figures>[] => [
    [name, (figures) => fixed(figures[name]?.parallel, decimalsOf(name))],
    ["±", (figures) => fixed(figures[name]?.standardError, decimalsOf(name))],
  ]),
];
