/** What the tables of several commands share. */
import type { Figures } from "../book/figures.js";
import { fixed } from "../math/figure-text.js";
import { groupsOf } from "../math/groups.js";
import { rounded } from "../math/rounding.js";
import type { GreekName } from "../risk/greeks.js";
import { GREEKS } from "../risk/greeks.js";
import type { Column, Table } from "./table.js";
import { tableOf } from "./table.js";
import type { WithErrors } from "../methods/montecarlo/estimate.js";
import type { PoolReport } from "../pool/pool.js";
import type { ShockSizes } from "../risk/scenarios.js";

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

/** A key in camel case, as words. */
export const titleOf = (key: string): string => key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

export const FIGURES: readonly Column<Figures>[] = [
  ["value", ({ value }) => fixed(value)],
  ["std error", ({ standardError }) => fixed(standardError)],
  ...GREEKS.flatMap((name): Column<Figures>[] => [
    [titleOf(name), (figures) => fixed(figures[name]?.parallel, decimalsOf(name))],
    ["±", (figures) => fixed(figures[name]?.standardError, decimalsOf(name))],
  ]),
];

/** A figure in whole units of money, and its standard error. */
export const money = <Name extends string>(title: string, name: Name): Column<WithErrors<Name>>[] => [
  [title, (row) => fixed(row[name], 0)],
  ["±", (row) => fixed(row[`${name}Error`], 0)],
];

export function poolText(report: PoolReport): string {
  const { loans, representatives, unlike, sampled, rmsErrorBp, maxErrorBp, totalError } = report;
  const pooled = `Pooled ${fixed(loans, 0)} loans on ${fixed(representatives, 0)} representatives`;
  if (loans === representatives && maxErrorBp === 0) return `${pooled}: they are so few that each is its own.`;
  const error = `the error is ${fixed(rmsErrorBp)} bp in root mean square and ${fixed(maxErrorBp)} bp at worst`;
  // A stored result from an earlier release has no error for the total.
  if (totalError === undefined) return `${pooled}. On ${fixed(sampled, 0)} also valued in full, ${error}.`;
  return (
    `${pooled}${unlike > 0 ? `, and valued in full ${fixed(unlike, 0)} that ${unlike > 1 ? "are" : "is"} unlike the rest` : ""}. ` +
    `On ${fixed(sampled, 0)} that were held out, ${error}. That of the total is ${fixed(totalError)}. ` +
    "The standard errors include both."
  );
}

/** The trades whose cell is empty in the column that they are grouped by make a group too. */
export const groupName = ({ name }: { readonly name: string }): string => name || "(none)";

/** The groups, each under the name that it is shown with. */
export const namedGroups = <Group extends { readonly name: string }>(groups: readonly Group[] = []): Group[] =>
  groups.map((group) => ({ ...group, name: groupName(group) }));

/** The currencies' own figures, each under a name that says that they are not in the reporting currency. */
export const namedCurrencies = <Own extends { readonly currency: string }>(
  currencies: readonly Own[] = [],
): (Own & { name: string })[] => currencies.map((own) => ({ ...own, name: `${own.currency}, unconverted` }));

export const shockSizesText = ({ parallel, short, long }: ShockSizes): string =>
  `${parallel} bp parallel, ${short} bp short and ${long} bp long`;
