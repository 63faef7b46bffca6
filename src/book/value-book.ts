/** Values a book, in one currency or in several. */
import { groupsOf } from "../math/groups.js";
import type { Platform } from "../engine/platform.js";
import { InputError } from "../errors.js";
import { summarise } from "../methods/montecarlo/estimate.js";
import { sumOf } from "../math/sums.js";
import { reportingCurrency, runsOf, tradesIn } from "./currencies.js";
import type { Figures, TradeResult } from "./figures.js";
import type { RevalueOptions } from "./options.js";
import { joinedOverview } from "./overview.js";
import { scenarioResult, worstLossOf } from "./scenarios.js";
import { BookSums, changeIn, valueIn, type CurrencyValuation } from "./sums.js";
import { valueInOneMarket } from "./value-stream.js";
import type { RevalueResult, Wanted } from "./result.js";

export type { RevalueResult } from "./result.js";

const inCurrency = (trades: readonly TradeResult[], currency?: string): TradeResult[] =>
  trades.map((trade) => ({ ...trade, currency }));

/** Totals are converted, and Greeks stay with their currency. */
function joined(sums: BookSums, currency: string | undefined, warnings: readonly string[]): RevalueResult {
  const { parts } = sums;
  const { model, backend, date, greeksBy, paths, seed, scenarios, irrbb, overview, unused = [] } = parts[0].result;
  const resultsOf = (group?: string): RevalueResult["scenarios"] =>
    scenarios?.map(({ name }) =>
      scenarioResult(
        name,
        sums.added((part) => valueIn(part, group)),
        sums.added((part) => changeIn(part, name, group)),
      ),
    );
  function figuresOf(group?: string): Figures {
    const results = resultsOf(group);
    return {
      ...summarise(sums.added((part) => valueIn(part, group))),
      ...(results && {
        changes: Object.fromEntries(results.map(({ name, change }) => [name, change])),
        changeErrors: Object.fromEntries(results.map(({ name, standardError }) => [name, standardError])),
      }),
    };
  }
  const names = [...new Set(parts.flatMap(({ groups }) => [...groups.keys()]))];
  const members = parts.flatMap(({ fx, result }) => (result.groups ?? []).map((group) => ({ ...group, fx })));
  const groups = [...groupsOf(members, ({ name }) => name)].map(([name, own]) => ({
    name,
    count: sumOf(own.map(({ count }) => count)),
    balance: sumOf(own.map(({ balance = 0, fx }) => fx * balance)),
    ...figuresOf(name),
  }));
  const idle = unused.filter((flag) => parts.every(({ result }) => result.unused?.includes(flag)));
  return {
    model,
    backend,
    ...(date && { date }),
    currency,
    ...(greeksBy && { greeksBy }),
    paths,
    seed,
    count: sumOf(parts.map(({ result }) => result.count)),
    total: figuresOf(),
    currencies: parts.map(({ currency, fx, result: { count, total, groups, irrbb, pool } }) => ({
      currency: currency!,
      fx,
      count,
      total,
      ...(groups && { groups }),
      ...(irrbb && { irrbb }),
      ...(pool && { pool }),
    })),
    ...(names.some(Boolean) && { groups }),
    ...(scenarios && { scenarios: resultsOf() }),
    ...(irrbb && { irrbb: { ...irrbb, ...worstLossOf(resultsOf()!) } }),
    ...(overview && {
      overview: joinedOverview(parts.map(({ currency, fx, result }) => ({ ...result.overview!, currency, fx }))),
    }),
    ...(idle.length > 0 && { unused: idle }),
    warnings: [
      ...warnings,
      ...parts.flatMap(({ currency, result }) => result.warnings.map((text) => `${currency}: ${text}`)),
    ],
    trades: parts.flatMap(({ currency, result }) => inCurrency(result.trades, currency)),
  };
}

/** A book's result, and the sums that other commands take theirs from. */
export async function sumBook(
  given: RevalueOptions,
  platform: Platform,
  wanted?: Wanted,
): Promise<{ result: RevalueResult; sums: BookSums }> {
  if (given.markets === undefined) {
    const valuation = await valueInOneMarket(given, platform, wanted);
    return { result: valuation.result, sums: new BookSums([{ ...valuation, fx: 1 }]) };
  }
  if (given.history) throw new InputError("--history holds one currency's rates, so it does not go with markets");
  const { checkpoint, onTrades } = given;
  const warnings = new Set<string>();
  const parts: CurrencyValuation[] = [];
  for (const { currency, fx, options } of runsOf(given)) {
    const own = {
      ...options,
      portfolio: tradesIn(currency, given, (text) => warnings.add(text)),
      checkpoint: checkpoint && `${checkpoint}/${currency}`,
      onTrades: onTrades && ((trades: readonly TradeResult[]) => onTrades(inCurrency(trades, currency))),
    };
    parts.push({ ...(await valueInOneMarket(own, platform, wanted)), currency, fx });
  }
  const held = parts.filter(({ result }) => result.count > 0);
  const sums = new BookSums(held.length > 0 ? held : parts.slice(0, 1));
  return { result: joined(sums, reportingCurrency(given), [...warnings]), sums };
}

export const valueBook = async (given: RevalueOptions, platform: Platform): Promise<RevalueResult> =>
  (await sumBook(given, platform)).result;

/** What every command that values a whole book says of its run. */
export type RunFigures = Pick<
  RevalueResult,
  "model" | "backend" | "date" | "currency" | "paths" | "seed" | "count" | "pool" | "unused" | "timing" | "warnings"
>;

export function runFiguresOf({
  model,
  backend,
  date,
  currency,
  paths,
  seed,
  count,
  pool,
  unused,
  warnings,
}: RevalueResult): RunFigures {
  const known = Object.entries({ date, currency, pool, unused }).filter(([, value]) => value !== undefined);
  return { model, backend, paths, seed, count, ...Object.fromEntries(known), warnings };
}
