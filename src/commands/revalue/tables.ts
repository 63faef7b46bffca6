import type { Figures, TradeResult } from "../../book/figures.js";
import type { ScenarioResults } from "../../book/scenarios.js";
import type { RevalueResult } from "../../book/value-book.js";
import { fixed, percent } from "../../math/figure-text.js";
import { toDecimals } from "../../math/rounding.js";
import { tableOf, type Column, type Table } from "../../present/table.js";
import { FIGURES, groupName } from "../../present/tables.js";

/** A trade, or a total. */
export type Line = Figures & Partial<TradeResult> & { readonly id: string };

export const METHOD: Column<Line> = ["method", ({ matured, method }) => (matured ? "matured" : (method ?? ""))];

/** In years and years². */
export const DURATIONS: readonly Column<Line>[] = [
  ["duration", (line) => fixed(line.effectiveDuration)],
  ["convexity", (line) => fixed(line.effectiveConvexity, 1)],
];

/** What only some trades have. */
export const EXTRAS: readonly Column<Line>[] = [
  ["option value", (line) => fixed(line.optionValue)],
  ["upper bound", (line) => fixed(line.optionUpperBound)],
  ["±", (line) => fixed(line.optionUpperBoundError)],
  ["OAS bp", (line) => fixed(line.oasBp)],
  ["±", (line) => fixed(line.oasStandardErrorBp)],
  ["Z-spread bp", (line) => fixed(line.zSpreadBp)],
  ["yield", (line) => percent(line.yield)],
  ["modified duration", (line) => fixed(line.modifiedDuration)],
  ["average life", (line) => fixed(line.averageLife)],
  ["±", (line) => fixed(line.averageLifeError, 3)],
];

export const groupTable = (groups: RevalueResult["groups"] = []): Table =>
  tableOf(groups, [
    ["group", groupName],
    ["trades", ({ count }) => fixed(count, 0)],
    ["balance", ({ balance }) => fixed(balance || undefined, 0)],
    ...FIGURES,
  ]);

/** Each currency's figures in its own money, and its value in the reporting currency. */
export const currencyTable = ({ currencies = [], currency }: RevalueResult): Table =>
  tableOf(
    currencies.map((own) => ({ ...own, ...own.total })),
    [
      ["currency", (own) => own.currency],
      ["trades", ({ count }) => fixed(count, 0)],
      ...FIGURES,
      ["fx", ({ fx }) => String(fx)],
      [`in ${currency}`, ({ fx, value }) => fixed(fx * value)],
    ],
  );

export const scenarioTable = ({ scenarios = [] }: ScenarioResults): Table =>
  tableOf(scenarios, [
    ["scenario", ({ name }) => name],
    ["value", ({ value }) => fixed(value)],
    ["change", ({ change }) => fixed(change)],
    ["std error", ({ standardError }) => fixed(standardError)],
  ]);

export const confidenceText = (confidence: number): string => `${toDecimals(100 * confidence, 2)}%`;
