import { fixed, percent } from "../../math/figure-text.js";
import { sumOf } from "../../math/sums.js";
import { tableOf, type Column, type Table } from "../../present/table.js";
import { money } from "../../present/tables.js";
import type { CashflowsResult, FlowBucket } from "./cashflows.js";

export const totalOver = (
  buckets: readonly FlowBucket[],
  column: "interest" | "principal" | "prepaid" | "defaulted",
): number => sumOf(buckets.map((bucket) => bucket[column]));

export const bucketTable = (buckets: readonly FlowBucket[]): Table =>
  tableOf<FlowBucket>(buckets, [
    ["up to", ({ name }) => name],
    ["interest", ({ interest }) => fixed(interest, 0)],
    ["principal", ({ principal }) => fixed(principal, 0)],
    ...money("prepaid", "prepaid"),
    ...(["penalty", "defaulted", "recovered", "lost"] as const).map((name): Column<FlowBucket> => [
      name,
      (bucket) => (Math.abs(bucket[name]) < 0.5 ? "" : fixed(bucket[name], 0)),
    ]),
    ...money("present value", "presentValue"),
    ["balance", ({ balance }) => fixed(balance, 0)],
    ["5th", ({ balanceLow }) => fixed(balanceLow, 0)],
    ["95th", ({ balanceHigh }) => fixed(balanceHigh, 0)],
    ["prepaid a year", ({ prepaymentRate }) => (prepaymentRate > 0 ? percent(prepaymentRate, 1) : "")],
  ]);

/** Each group and scenario on one line. */
export function summaryTable({ groups = [], scenarios = [] }: CashflowsResult): Table {
  const rows = [
    ...groups.map((one) => ({ ...one, kind: "group" })),
    ...scenarios.map((one) => ({ ...one, kind: "scenario" })),
  ];
  const sum =
    (column: "interest" | "principal" | "prepaid") =>
    ({ buckets }: (typeof rows)[number]): string =>
      fixed(totalOver(buckets, column), 0);
  return tableOf(
    rows,
    [
      ["of", ({ kind }) => kind],
      ["name", ({ name }) => name],
      ["value", ({ value }) => fixed(value, 0)],
      ["all interest", sum("interest")],
      ["as scheduled", sum("principal")],
      ["prepaid", sum("prepaid")],
    ],
    2,
  );
}
