import { fixed } from "../../math/figure-text.js";
import { tableOf, type Column, type Table } from "../../present/table.js";
import { titleOf, groupName, namedCurrencies } from "../../present/tables.js";
import type { ExplainResult } from "./explain.js";
import { PARTS, type Explained } from "./parts.js";

export const LINES = ["start", ...PARTS, "end"] as const;
export const amountOf = (own: Explained, line: (typeof LINES)[number]): number =>
  line === "start" || line === "end" ? own[line] : own.parts[line];

type Figures = Readonly<Record<string, number | undefined>>;

export const partTable = (result: ExplainResult): Table =>
  tableOf(LINES, [
    ["part", titleOf],
    ["amount", (line) => fixed(amountOf(result, line))],
    ["±", (line) => fixed((result.standardErrors as Figures)[line])],
    ["by the Greeks", (line) => fixed((result.estimates as Figures)[line])],
    ["trades", (line) => fixed((result.counts as Figures)[line], 0)],
  ]);

/** The parts that are 0 in every row are left out. */
function splitTable(kind: string, rows: readonly (Explained & { readonly name: string })[]): Table {
  const lines = LINES.filter((line) => rows.some((row) => Math.abs(amountOf(row, line)) >= 0.5));
  return tableOf(rows, [
    [kind, groupName],
    ...lines.map((line): Column<Explained> => [titleOf(line), (row) => fixed(amountOf(row, line), 0)]),
  ]);
}

export const splitTables = ({ groups = [], currencies = [] }: ExplainResult): Table[] => [
  splitTable("group", groups),
  splitTable("currency", namedCurrencies(currencies)),
];

export const ORDER_NOTE =
  "Things are changed in this order, so new trades come at the closing market. Cash is negative where it was paid to us.";
