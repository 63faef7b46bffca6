import type { Figures } from "../../book/figures.js";
import type { RevalueResult } from "../../book/value-book.js";
import { fixed } from "../../math/figure-text.js";
import { tableOf, type Column, type Table } from "../../present/table.js";
import { poolText, decimalsOf, FIGURES } from "../../present/tables.js";
import { engineText, paragraphs, textTable } from "../../present/terminal.js";
import type { GreekName } from "../../risk/greeks.js";
import {
  confidenceText,
  currencyTable,
  DURATIONS,
  EXTRAS,
  groupTable,
  METHOD,
  scenarioTable,
  type Line,
} from "./tables.js";

function tradeTable({ trades, total, count, currency, currencies }: RevalueResult): string {
  const columns: Column<Line>[] = [
    ["trade", ({ id }) => id],
    ["currency", (line) => line.currency ?? ""],
    ...FIGURES,
    ...DURATIONS,
    ...EXTRAS,
    ["accrued", (line) => fixed(line.accrued)],
    ["paths", (line) => fixed(line.paths || undefined, 0)],
    METHOD,
  ];
  const more =
    count > trades.length ? `… and ${fixed(count - trades.length, 0)} more: --out writes them all` : undefined;
  return textTable(
    tableOf<Line>(trades, columns, 2, { id: "total", ...total, currency: currencies && currency }),
    more,
  );
}

/** The buckets that some trade touches. */
function ladder(title: string, total: Figures, names: readonly GreekName[]): Table {
  const present = names.flatMap((name) => (total[name] ? [{ name, ...total[name] }] : []));
  const touched = Object.keys(present[0]?.buckets ?? {}).filter((bucket) =>
    present.some(({ buckets }) => buckets[bucket] !== 0),
  );
  const columns = present.flatMap(({ name, buckets, bucketErrors }): Column<string>[] => [
    [name, (bucket) => fixed(buckets[bucket], decimalsOf(name))],
    ["±", (bucket) => fixed(bucketErrors[bucket], decimalsOf(name))],
  ]);
  return tableOf(touched, [[title, (bucket) => bucket], ...columns]);
}

export function revalueText(result: RevalueResult, seconds: number): string {
  const { trades, count, total, groups, irrbb, historical: past, pool } = result;
  const unsimulated = trades.length === count && trades.every(({ method }) => method !== "mc");
  return paragraphs(
    tradeTable(result),
    groupTable(groups),
    currencyTable(result),
    ...(result.currencies ?? [{ total, currency: "" }]).flatMap((own) => [
      ladder(`${own.currency} quote`.trim(), own.total, ["delta", "gamma"]),
      ladder(`${own.currency} swaption`.trim(), own.total, ["vega"]),
    ]),
    scenarioTable(result),
    irrbb &&
      `Largest fall in economic value: ${fixed(irrbb.worstLoss)} (${irrbb.worstScenario}), for shocks of ${Object.values(irrbb.sizesBp).join("/")} bp.\n${irrbb.note}`,
    past &&
      `Over ${past.moves.length} moves of ${past.calendarDays ?? past.horizonDays} day(s), ${past.moves[0].name} to ${past.moves.at(-1)?.name}, at ${confidenceText(past.confidence)}:\n` +
        `value at risk ${fixed(past.valueAtRisk)} ± ${fixed(past.valueAtRiskError)}, expected shortfall ${fixed(past.expectedShortfall)} ± ${fixed(past.expectedShortfallError)}`,
    pool && poolText(pool),
    ...(result.currencies ?? []).map((own) => own.pool && `${own.currency}: ${poolText(own.pool)}`),
    `${result.model}, ${unsimulated ? "no paths simulated" : engineText(result)}, ${fixed(seconds)} s`,
  );
}
