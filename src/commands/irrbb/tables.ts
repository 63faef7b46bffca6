import type { ScenarioResult } from "../../book/scenarios.js";
import { fixed, percent } from "../../math/figure-text.js";
import { tableOf, type Table } from "../../present/table.js";
import { money } from "../../present/tables.js";
import type { GapBucket, IrrbbResult } from "./irrbb.js";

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

export function appliedText({ rules, sizesBp, applied }: IrrbbResult): string {
  const parts = [
    ["a floor on shocked rates", applied.floor],
    ["multipliers of 0.8 and 1.2 on fixed speeds", applied.multipliers],
    ["volatility × 1.25 under explicit options", applied.volStress],
  ] as const;
  const list = (wanted: boolean): string =>
    parts.flatMap(([name, on]) => (on === wanted ? name : [])).join("; ") || "nothing";
  return (
    `${rules === "eu" ? "The EU's" : "Basel's"} rules, with shocks of ${sizesBp.parallel} bp parallel, ${sizesBp.short} bp short and ${sizesBp.long} bp long.\n` +
    `Applied: ${list(true)}. Left out: ${list(false)}.`
  );
}
