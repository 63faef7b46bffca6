import type { Figures, TradeResult } from "../../commands/revalue-results.js";
import type { RevalueResult } from "../../commands/revalue.js";
import type { Greek } from "../../risk/greeks.js";
import { fixed, paragraphs, table, type Column } from "../terminal.js";

type Line = Figures & Partial<TradeResult> & { readonly id: string };

export const FIGURES: Column<Figures>[] = [
  ["value", ({ value }) => fixed(value)],
  ["std error", ({ standardError }) => fixed(standardError)],
  ["delta", ({ delta }) => fixed(delta?.parallel)],
  ["±", ({ delta }) => fixed(delta?.standardError)],
  ["gamma", ({ gamma }) => fixed(gamma?.parallel, 4)],
  ["±", ({ gamma }) => fixed(gamma?.standardError, 4)],
  ["vega", ({ vega }) => fixed(vega?.parallel)],
  ["±", ({ vega }) => fixed(vega?.standardError)],
];

function tradeTable({ trades, total, count }: RevalueResult): string {
  const text = table<Line>(
    [...trades, { id: "total", ...total }],
    [
      ["trade", ({ id }) => id],
      ...FIGURES,
      ["duration", (line) => fixed(line.effectiveDuration)],
      ["convexity", (line) => fixed(line.effectiveConvexity, 1)],
      ["option", (line) => fixed(line.optionValue)],
      ["upper bound", (line) => fixed(line.optionUpperBound)],
      ["OAS bp", (line) => fixed(line.oasBp)],
      ["average life", (line) => fixed(line.averageLife)],
      ["±", (line) => fixed(line.averageLifeError, 3)],
      ["accrued", (line) => fixed(line.accrued)],
      ["paths", (line) => fixed(line.paths || undefined, 0)],
      ["method", (line) => (line.matured ? "matured" : (line.method ?? ""))],
    ],
  ).split("\n");
  const more = count > trades.length ? [`… and ${fixed(count - trades.length, 0)} more: --out writes them all`] : [];
  return [...text.slice(0, -1), ...more, text[1], ...text.slice(-1)].join("\n");
}

/** The buckets that some trade touches. */
function ladder(title: string, greeks: Readonly<Record<string, Greek | undefined>>): string {
  const present = Object.entries(greeks).flatMap(([name, greek]) => (greek ? [{ name, greek }] : []));
  const buckets = Object.keys(present[0]?.greek.buckets ?? {}).filter((bucket) =>
    present.some(({ greek }) => greek.buckets[bucket] !== 0),
  );
  const columns = present.flatMap(({ name, greek }): Column<string>[] => [
    [name, (bucket) => fixed(greek.buckets[bucket], name === "gamma" ? 4 : 2)],
    ["±", (bucket) => fixed(greek.bucketErrors[bucket], name === "gamma" ? 4 : 2)],
  ]);
  return table(buckets, [[title, (bucket) => bucket], ...columns]);
}

function engineText({ trades, count, backend, paths, seed }: RevalueResult): string {
  const unsimulated = trades.length === count && trades.every(({ method }) => method !== "mc");
  return unsimulated ? "no paths simulated" : `back end ${backend}, ${fixed(paths, 0)} paths, seed ${seed}`;
}

export function revalueText(result: RevalueResult, seconds: number): string {
  const { total, groups, scenarios, irrbb, historical: past, pool } = result;
  return paragraphs(
    tradeTable(result),
    groups &&
      table(groups, [
        ["group", ({ name }) => name || "(none)"],
        ["trades", ({ count }) => fixed(count, 0)],
        ...FIGURES,
      ]),
    ladder("quote", { delta: total.delta, gamma: total.gamma }),
    ladder("swaption", { vega: total.vega }),
    scenarios &&
      table(scenarios, [
        ["scenario", ({ name }) => name],
        ["value", ({ value }) => fixed(value)],
        ["change", ({ change }) => fixed(change)],
        ["std error", ({ standardError }) => fixed(standardError)],
      ]),
    irrbb &&
      `Largest fall in economic value: ${fixed(irrbb.worstLoss)} (${irrbb.worstScenario}), for shocks of ${Object.values(irrbb.sizesBp).join("/")} bp.`,
    past &&
      `Over ${past.moves.length} moves of ${past.horizonDays} day(s), ${past.moves[0].name} to ${past.moves.at(-1)?.name}, at ${Number((100 * past.confidence).toFixed(2))}%:\n` +
        `value at risk ${fixed(past.valueAtRisk)} ± ${fixed(past.valueAtRiskError)}, expected shortfall ${fixed(past.expectedShortfall)} ± ${fixed(past.expectedShortfallError)}`,
    pool &&
      `Pooled ${fixed(pool.loans, 0)} loans on ${fixed(pool.representatives, 0)} representatives. On ${pool.sampled} also valued in full, ` +
        `the error is ${fixed(pool.rmsErrorBp)} bp in root mean square and ${fixed(pool.maxErrorBp)} bp at worst.`,
    `${result.model}, ${engineText(result)}, ${fixed(seconds)} s`,
  );
}
