import { fixed, percent, plusMinus } from "../../math/figure-text.js";
import { tableOf, type Column, type Table } from "../../present/table.js";
import { groupName } from "../../present/tables.js";
import type { IncomeResult } from "./income.js";

/** A column for each scenario. Its last line is the whole horizon's. */
export function bucketTable({ buckets, scenarios = [], value, standardError }: IncomeResult): Table {
  const all = buckets.length;
  return tableOf<number>(
    [...buckets.keys()],
    [
      ["up to", (k) => buckets[k]?.name ?? "total"],
      ["income", (k) => fixed(buckets[k]?.income ?? value, 0)],
      ["±", (k) => fixed(buckets[k]?.incomeError ?? standardError, 0)],
      ...scenarios.map((own): Column<number> => [own.name, (k) => fixed(own.buckets[k]?.income ?? own.value, 0)]),
    ],
    1,
    all,
  );
}

/** Each group's income, and its change under each scenario. */
export function groupTable(result: IncomeResult): Table {
  const { groups = [], scenarios = [] } = result;
  const whole = { ...result, name: "whole book" };
  const columns: Column<(typeof groups)[number]>[] = [
    ["group", groupName],
    ["income", ({ value }) => fixed(value, 0)],
    ...scenarios.map(({ name }, i): Column<(typeof groups)[number]> => [
      `change: ${name}`,
      (own) => fixed(own.scenarios![i].change, 0),
    ]),
  ];
  return groups.length > 0 ? tableOf(groups, columns, 1, whole) : tableOf(scenarios.length > 0 ? [whole] : [], columns);
}

export const sheetText = ({ runOff }: IncomeResult): string =>
  runOff
    ? "In run-off: nothing is renewed."
    : "On a constant balance sheet: what runs off is renewed at the market's rate and its margin.";

export const atRiskText = ({ earningsAtRisk: risk }: IncomeResult): string | undefined =>
  risk &&
  `Earnings at risk at ${percent(risk.confidence, 1)}: ${plusMinus(risk.value, risk.standardError, 0)}. On the model's paths, the income lies from ${fixed(risk.low, 0)} to ${fixed(risk.high, 0)} but for ${percent(1 - risk.confidence, 1)} to either side.`;
