import { RULES } from "../../book/supervisor.js";
import type { ScenarioResult } from "../../book/scenarios.js";
import { fixed, percent } from "../../math/figure-text.js";
import { tableOf, type Column, type Table } from "../../present/table.js";
import { money, namedCurrencies, namedGroups, shockSizesText } from "../../present/tables.js";
import type { GapBucket, IrrbbFigures, IrrbbResult } from "./irrbb.js";

export const changeTable = (title: string, scenarios: readonly ScenarioResult[], tier1: number | undefined): Table =>
  tableOf(scenarios, [
    ["shock", ({ name }) => name],
    [title, ({ value }) => fixed(value, 0)],
    ["change", ({ change }) => fixed(change, 0)],
    ["±", ({ standardError }) => fixed(standardError, 0)],
    ["of Tier 1", ({ change }) => percent(tier1 && change / tier1, 1)],
  ]);

export const testTable = ({ outlierTests = [] }: IrrbbResult): Table =>
  tableOf(
    outlierTests,
    [
      ["outlier test", ({ name }) => name],
      ["result", ({ outlier }) => (outlier ? "OUTLIER" : "within the limit")],
      ["worst shock", ({ scenario }) => scenario],
      ["loss", ({ loss }) => fixed(loss, 0)],
      ["of Tier 1", ({ share }) => percent(share, 1)],
      ["limit", ({ limit }) => percent(limit, 0)],
      ["headroom", ({ headroom }) => fixed(headroom, 0)],
    ],
    3,
  );

export const gapTable = ({ gap }: IrrbbResult): Table =>
  tableOf<GapBucket>(gap, [
    ["reprices by", ({ name }) => name],
    ["assets", ({ assets }) => fixed(assets, 0)],
    ["liabilities", ({ liabilities }) => fixed(liabilities, 0)],
    ["swaps", ({ derivatives }) => fixed(derivatives, 0)],
    ...money("gap", "gap"),
    ["cumulative", ({ cumulative }) => fixed(cumulative, 0)],
  ]);

type Part = IrrbbFigures & { readonly name: string };

/** Each group, and each currency in its own money. */
export const breakdownsOf = ({ groups, currencies }: IrrbbResult): [kind: string, parts: Part[]][] =>
  Object.entries({ group: namedGroups(groups), currency: namedCurrencies(currencies) }).filter(
    ([, parts]) => parts.length > 0,
  );

/** A figure today and its change under each scenario, with a row for each part. */
const splitTable = (kind: string, title: string, parts: readonly Pick<Part, "name" | "value" | "scenarios">[]): Table =>
  tableOf(parts, [
    [kind, ({ name }) => name],
    [title, ({ value }) => fixed(value, 0)],
    ...parts[0].scenarios.map(({ name }, i): Column<(typeof parts)[number]> => [
      name,
      ({ scenarios }) => fixed(scenarios[i].change, 0),
    ]),
  ]);

export const splitTables = (kind: string, parts: readonly Part[]): Table[] => [
  splitTable(kind, "economic value", parts),
  splitTable(
    kind,
    "income",
    parts.map(({ name, income }) => ({ name, ...income })),
  ),
];

export const gapSplitTable = (parts: readonly Part[]): Table =>
  tableOf(
    [...parts[0].gap.keys()],
    [
      ["gap", (k) => parts[0].gap[k].name],
      ...parts.map(({ name, gap }): Column<number> => [name, (k) => fixed(gap[k].gap, 0)]),
    ],
  );

function sizesText({ sizesBp, currencies }: IrrbbResult): string {
  if (!currencies) return shockSizesText(sizesBp);
  return currencies.map((own) => `${Object.values(own.sizesBp).join("/")} bp in ${own.currency}`).join(", ");
}

export function appliedText(result: IrrbbResult): string {
  const { rules, applied, margins = true, currencies = [] } = result;
  const parts = [
    ["a floor on shocked rates", applied.floor],
    ["multipliers of 0.8 and 1.2 on fixed speeds", applied.multipliers],
    ["volatility × 1.25 under explicit options", applied.volStress],
  ] as const;
  const list = (wanted: boolean): string =>
    parts.flatMap(([name, on]) => (on === wanted ? name : [])).join("; ") || "nothing";
  return (
    `${rules === "eu" ? "The EU's" : "Basel's"} rules, with shocks of ${sizesText(result)}.\n` +
    `Applied: ${list(true)}. Left out: ${list(false)}.` +
    (margins ? "" : "\nThe economic value is without commercial margins.") +
    (currencies.length > 1
      ? `\nA change counts each currency's loss in full, and its gain at ${percent(RULES[rules].gainShare, 0)}.`
      : "")
  );
}
