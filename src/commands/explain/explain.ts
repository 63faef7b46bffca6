import { led, reportingCurrency, runsOf, tradesIn, type CurrencyRun } from "../../book/currencies.js";
import type { RunFigures } from "../../book/value-book.js";
import type { Platform } from "../../engine/platform.js";
import { InputError } from "../../errors.js";
import { fixed } from "../../math/figure-text.js";
import { addScaled, sumOf } from "../../math/sums.js";
import { exactly, summarise } from "../../methods/montecarlo/estimate.js";
import { checked } from "../../options/declare.js";
import type { Counts } from "./accounts.js";
import { explainOneCurrency, type CurrencyExplained } from "./one-currency.js";
import { CLOSE_OPTIONS, EXPLAIN_OPTIONS, type Close, type ExplainOptions } from "./options.js";
import { Account, Accounts, PARTS, type Explained } from "./parts.js";

export interface ExplainResult
  extends
    Explained,
    Pick<RunFigures, "model" | "backend" | "date" | "currency" | "paths" | "seed" | "timing" | "warnings"> {
  /** The earlier close's date. `date` is the later one's. */
  readonly since?: string;
  /** Of the whole change, and of the parts that are differences of whole valuations. */
  readonly standardErrors: Readonly<Record<keyof CurrencyExplained["differences"], number>>;
  /** What the deltas and the vegas make of those two parts, where both closes have the same quotes. */
  readonly estimates: CurrencyExplained["estimates"];
  readonly counts: Omit<Counts, "undated">;
  readonly groups?: readonly (Explained & { readonly name: string })[];
  /** Each in its own money. */
  readonly currencies?: readonly (Explained & { readonly currency: string })[];
}

/** The share of the parts' sizes beyond which a residual is warned of. */
const NOTABLE_RESIDUAL = 0.01;

/** A close's run for each currency, each with only its own trades. */
function runsIn(close: Close, warn: (warning: string) => void): Map<string | undefined, CurrencyRun<Close>> {
  const runs = runsOf(close).map(({ currency, fx, options }) => {
    const portfolio = currency ? tradesIn(currency, close, warn) : close.portfolio;
    return [currency, { currency, fx, options: { ...options, portfolio } }] as const;
  });
  return new Map(runs);
}

function checkCloses(from: Close, to: Close): void {
  const [before, after] = [from, to].map((close) => checked(CLOSE_OPTIONS, close).market?.date);
  if ((before === undefined) !== (after === undefined))
    throw new InputError("--from and --to each need a date, or neither has one");
  if (before! > after!) throw new InputError(`--from is of ${before}, which is after --to, of ${after}: swap them`);
  if (!from.markets !== !to.markets) throw new InputError("--from and --to must both have markets, or neither");
  if (from.markets && reportingCurrency(from) !== reportingCurrency(to))
    throw new InputError("--from and --to must be reported in one currency");
}

/** Why a book's value changed between two closes. */
export async function explain(given: ExplainOptions, platform: Platform): Promise<ExplainResult> {
  const { onPhase, onNotice, ...closes } = checked(EXPLAIN_OPTIONS, given);
  const [from, to] = [closes.from, closes.to].map((close) => led<Close>(close));
  checkCloses(from, to);
  const warnings = new Set<string>();
  const [earlier, later] = [from, to].map((close) => runsIn(close, (text) => warnings.add(text)));
  const parts: (CurrencyExplained & { currency?: string; fx: readonly [number, number] })[] = [];
  for (const currency of new Set([...earlier.keys(), ...later.keys()])) {
    // A currency that one close lacks has no trades there, and the other's market.
    const runs = [earlier.get(currency), later.get(currency)];
    const known = (runs[0] ?? runs[1])!;
    const [before, after] = runs.map((run) => run ?? { ...known, options: { ...known.options, portfolio: [] } });
    const own = await explainOneCurrency(before.options, after.options, { onPhase, onNotice }, platform);
    parts.push({ ...own, currency, fx: [before.fx, after.fx] });
    const [old, now] = own.results.map((result) => result.warnings);
    for (const text of [...old, ...now]) {
      const side = !now.includes(text) ? "--from: " : !old.includes(text) ? "--to: " : "";
      warnings.add(`${side}${currency ? `${currency}: ` : ""}${text}`);
    }
    const [was, is] = own.results.map((result) => result.currency);
    if (was && is && was !== is) throw new InputError(`--from is in ${was}, and --to in ${is}`);
  }

  const [whole, groups] = [new Account(), new Accounts()];
  for (const { fx, ...own } of parts) {
    whole.add(own.whole, ...fx);
    for (const [name, account] of own.groups) groups.of(name).add(account, ...fx);
  }
  const explained = whole.closed();
  const errorOf = (name: keyof CurrencyExplained["differences"]): number =>
    summarise(parts.reduce((sum, { differences, fx }) => addScaled(sum, differences[name], fx[0]), exactly(0)))
      .standardError;
  const estimates = (["curve", "volatility"] as const).flatMap((name) => {
    const estimate = sumOf(parts.map(({ estimates, fx }) => fx[0] * (estimates[name] ?? NaN)));
    if (Number.isNaN(estimate))
      warnings.add(`the two closes have different quotes, so the Greeks give no estimate of ${name}`);
    return Number.isNaN(estimate) ? [] : [[name, estimate] as const];
  });
  const countOf = (name: keyof Counts): number => sumOf(parts.map(({ counts }) => counts[name]));
  const undated = countOf("undated");
  if (undated > 0)
    warnings.add(
      `${undated === 1 ? "1 trade has" : `${fixed(undated, 0)} trades have`} no start or a tenor for a time, so --to counts from its own date, and the difference is in changedTerms: give dates`,
    );
  const sizes = sumOf(PARTS.map((name) => Math.abs(explained.parts[name])));
  if (Math.abs(explained.parts.residual) > NOTABLE_RESIDUAL * sizes + 1e-9 * Math.abs(explained.end))
    warnings.add(
      "the residual is over 1% of the parts' sizes: a pool's error, which --pool-tolerance lowers, is the usual cause",
    );
  const { model, backend, date, paths, seed } = parts[0].results[1];
  const currency = to.markets ? reportingCurrency(to) : parts[0].results[1].currency;
  return {
    model,
    backend,
    ...(date && { since: from.market.date, date }),
    ...(currency && { currency }),
    paths,
    seed,
    ...explained,
    standardErrors: {
      change: errorOf("change"),
      carry: errorOf("carry"),
      curve: errorOf("curve"),
      volatility: errorOf("volatility"),
    },
    estimates: Object.fromEntries(estimates),
    counts: {
      matched: countOf("matched"),
      newTrades: countOf("newTrades"),
      endedTrades: countOf("endedTrades"),
      changedTerms: countOf("changedTerms"),
    },
    ...([...groups.keys()].some(Boolean) && {
      groups: [...groups].map(([name, account]) => ({ name, ...account.closed() })),
    }),
    ...(to.markets && { currencies: parts.map((part) => ({ currency: part.currency!, ...part.whole.closed() })) }),
    warnings: [...warnings],
  };
}
