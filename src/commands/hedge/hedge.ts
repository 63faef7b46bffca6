import { RUN_OPTIONS } from "../../book/options.js";
import { STRESS_OPTIONS } from "../../book/supervisor.js";
import type { MarketsOr } from "../../book/currencies.js";
import type { Platform } from "../../engine/platform.js";
import { InputError } from "../../errors.js";
import { givenFlags } from "../../options/declare.js";
import { hedgeBook, type BookHedgeResult } from "./book-hedge.js";
import { STATIC_HEDGE_OPTIONS, USING_TERMS, type BookHedgeOptions, type HedgeOptions } from "./options.js";
import { staticHedge, type HedgeResult } from "./static-hedge.js";

export type { BookHedgeResult, HedgeResult };

/**
 * Options that only `--using` reads. A config that several commands share may give them, so they get a warning and are
 * not refused.
 */
const IDLE = [
  "rules",
  "shockSizes",
  "dealingCost",
  "floorRate",
  "pool",
  "poolToleranceBp",
  "checkpoint",
  "cluster",
] as const;

export interface Hedge {
  (options: MarketsOr<BookHedgeOptions>): Promise<BookHedgeResult>;
  (options: HedgeOptions): Promise<HedgeResult>;
}

/** The whole book with the instruments of `using`, or else each loan with a static hedge of its own. */
export async function hedge(
  given: HedgeOptions | BookHedgeOptions,
  platform: Platform,
): Promise<HedgeResult | BookHedgeResult> {
  if ("using" in given && given.using !== undefined) return hedgeBook(given, platform);
  const [flag] = givenFlags(USING_TERMS, given, [
    "markets",
    "target",
    "deltaLimit",
    "vegaLimit",
    "lossLimit",
    "maxTrades",
  ]);
  if (flag) throw new InputError(`${flag} needs --using: the instruments to hedge the whole book with`);
  const idle = givenFlags({ ...USING_TERMS, ...STRESS_OPTIONS, ...RUN_OPTIONS }, given, IDLE);
  const own = Object.entries(given).filter(([key]) => key in STATIC_HEDGE_OPTIONS);
  const result = await staticHedge(Object.fromEntries(own) as HedgeOptions, platform);
  return {
    ...result,
    warnings: [...idle.map((name) => `there is no --using, so ${name} is not used`), ...result.warnings],
  };
}
