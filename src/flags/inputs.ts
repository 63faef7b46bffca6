/** From the flags that name files to the library's options. */
import { EXAMPLE_MARKET } from "../book/example.js";
import { PORTFOLIO_NEEDED } from "../book/options.js";
import type { Trade } from "../contracts/trade.js";
import type { ReadOptions } from "../io/read-options.js";
import { READ_OPTIONS } from "../io/read-options.js";
import { readCurve } from "../io/readers/curve.js";
import { readPortfolio } from "../io/readers/portfolio.js";
import { readCapVols, readVols } from "../io/readers/vols.js";
import { MARKET_OPTIONS } from "../market/options.js";
import type { MarketData } from "../market/types.js";
import { checked } from "../options/declare.js";
import { warn } from "../present/terminal.js";
import { Args } from "./args.js";

export const readOptionsOf = (args: Args): ReadOptions => ({
  ...checked(READ_OPTIONS, args.options(READ_OPTIONS)),
  warn,
});

/** Reads the file that a flag names, if it is given. */
export async function readFlag<T>(
  args: Args,
  flag: string,
  read: (file: string, options: ReadOptions) => Promise<T>,
): Promise<T | undefined> {
  const file = args.text(flag);
  return file === undefined ? undefined : read(file, readOptionsOf(args));
}

/** With `--example`, the built-in market stands in for the files that are not given. */
export async function marketOf(args: Args): Promise<MarketData> {
  const example = args.switch("example") ? EXAMPLE_MARKET : undefined;
  if (!example) args.required("curve", "a file with the columns instrument, tenor and rate_pct");
  return {
    ...args.options(MARKET_OPTIONS),
    curve: (await readFlag(args, "curve", readCurve)) ?? example!.curve,
    vols: (await readFlag(args, "vols", readVols)) ?? (args.has("sigma") ? undefined : example?.vols),
    capVols: await readFlag(args, "cap-vols", readCapVols),
    discountCurve: await readFlag(args, "discount-curve", readCurve),
  };
}

/** The whole of `--portfolio`, or with `--example` alone the trades of `example`. */
export async function tradesOf(args: Args, market: MarketData, example: readonly Trade[]): Promise<readonly Trade[]> {
  if (args.switch("example") && !args.has("portfolio")) return example;
  return readPortfolio(args.required("portfolio", PORTFOLIO_NEEDED), { ...readOptionsOf(args), market });
}
