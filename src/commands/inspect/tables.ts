import { fixed, percent } from "../../math/figure-text.js";
import { tableOf, type Table } from "../../present/table.js";
import type { InspectResult } from "./inspect.node.js";

export const columnTable = ({ columns }: InspectResult): Table =>
  tableOf(
    columns,
    [
      ["column", ({ header }) => header],
      ["values", ({ values }) => values.join(" | ")],
      [
        "read as",
        ({ status, meaning }) =>
          status === "read" ? meaning! : status === "proposed" ? `${meaning} (proposed)` : `(${status})`,
      ],
    ],
    3,
  );

export function ledgerTable(result: InspectResult): Table {
  const { types = [] } = result;
  const total = { ...result, type: types.length === 1 && types[0].type !== "unknown" ? types[0].type : "total" };
  return tableOf<(typeof types)[number]>(
    types.length > 1 ? types : [total],
    [
      ["type", ({ type }) => type],
      ["count", ({ count }) => fixed(count, 0)],
      ["balance", ({ balance }) => fixed(balance, 2)],
      ["mean rate", ({ meanRate }) => percent(meanRate, 3)],
      ["mean term (years)", ({ meanTermYears }) => fixed(meanTermYears, 2)],
    ],
    1,
    types.length > 1 ? total : undefined,
  );
}

export const ledgerNote = ({ input, date }: InspectResult): string =>
  input === "portfolio"
    ? `Means are weighted by balance, and terms count from ${date}.`
    : `It is no portfolio, and is read as --${input}.`;
