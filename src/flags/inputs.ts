/** From the flags that name files to the library's options. */
import { InputError } from "../errors.js";
import { EXAMPLE_MARKET } from "../book/example.js";
import { PORTFOLIO_NEEDED } from "../book/options.js";
import type { Trade } from "../contracts/trade.js";
import { READ_OPTIONS, type ReadOptions } from "../io/read-options.js";
import { readPortfolio, type PortfolioFile } from "../io/readers/book.js";
import { readCurve } from "../io/readers/curve.js";
import { readFixings } from "../io/readers/fixings.js";
import { readCapVols, readVols } from "../io/readers/vols.js";
import { INPUTS, Layout, type Input, type RunReadOptions } from "../io/table/layout.js";
import { discountDating, type Dating } from "../market/dates/timeline.js";
import { MARKET_OPTIONS } from "../market/options.js";
import type { CurveQuote, MarketData } from "../market/types.js";
import { checked } from "../options/declare.js";
import { warn } from "../present/terminal.js";
import { Args } from "./args.js";

/** Whether a flag's value is a file, and not a word that stands in for one. */
export const namesFile = (flag: string, value: unknown): value is string =>
  typeof value === "string" && !(flag === "scenarios" && value.toLowerCase() === "irrbb");

/** The flags that say how to read a file. */
export const layoutFlags = (args: Args): ReadOptions => ({
  ...args.options(READ_OPTIONS),
  ...(args.has("lookup") && { lookup: args.texts("lookup") }),
});

/** Each `--portfolio`. A config may give one as an object of flags, with its `file`. */
export function portfolioFiles(args: Args): PortfolioFile[] {
  return [args.given.portfolio ?? []].flat().map((entry) => {
    if (typeof entry !== "object") return { file: new Args({ portfolio: entry }).text("portfolio")! };
    const own = new Args(entry as Args["given"]);
    return { ...checked(READ_OPTIONS, layoutFlags(own)).given, file: own.text("file")! };
  });
}

const layouts = new WeakMap<Args, Layout>();

/** A config's `markets`: each currency's own flags. */
export function marketFlags({ given: { markets = {} } }: Args): [currency: string, own: Args["given"]][] {
  if (typeof markets !== "object")
    throw new InputError("--markets: give it in a config, as an object with a key for each currency");
  return Object.entries(markets!);
}

/**
 * Each currency's arguments: the run's flags, overridden by its own. If it has layout flags of its own, its files are
 * read by those alone.
 */
export function currencyArgs(args: Args): [currency: string, own: Args][] {
  return marketFlags(args).map(([currency, given]) => {
    const all = new Args({ ...args.given, ...given });
    const own = new Args(given);
    layouts.set(all, layoutOf(Object.keys(layoutFlags(own)).length > 0 ? own : args));
    return [currency, all];
  });
}

/** The one record of which input took which of a run's layout flags. */
export function layoutOf(args: Args): Layout {
  if (!layouts.has(args)) {
    const parts = portfolioFiles(args);
    const inMarkets = Object.assign({}, ...marketFlags(args).map(([, own]) => own)) as Args["given"];
    const given: Args["given"] = { ...inMarkets, ...args.given, portfolio: args.given.file ?? parts[0]?.file };
    const files = INPUTS.flatMap((input) => (namesFile(input, given[input]) ? [[input, given[input]]] : []));
    layouts.set(args, new Layout(layoutFlags(args), Object.fromEntries(files), args.has("file"), parts));
  }
  return layouts.get(args)!;
}

export const readOptionsOf = (args: Args, input: Input): RunReadOptions => ({
  ...checked(READ_OPTIONS, layoutFlags(args)),
  warn,
  input,
  runLayout: layoutOf(args),
});

/** The files of `--portfolio`, which must be given. */
export function bookFiles(args: Args): PortfolioFile[] {
  if (!args.has("portfolio")) args.required("portfolio", PORTFOLIO_NEEDED);
  return portfolioFiles(args);
}

/** Reads the file that a flag names, if it is given. */
export async function readFlag<T>(
  args: Args,
  input: Input,
  read: (file: string, options: ReadOptions) => Promise<T>,
): Promise<T | undefined> {
  const file = args.text(input);
  return file === undefined ? undefined : read(file, readOptionsOf(args, input));
}

/** With `--example`, the built-in market stands in for the files that are not given. */
export async function marketOf(args: Args): Promise<MarketData> {
  const example = args.switch("example") ? EXAMPLE_MARKET : undefined;
  if (!example) args.required("curve", "a file with the columns instrument, tenor and rate_pct");
  const settings = args.options(MARKET_OPTIONS);
  const curveOf = (input: Input, market: Dating): Promise<CurveQuote[] | undefined> =>
    readFlag(args, input, (file, options) => readCurve(file, { ...options, market }));
  const market = {
    ...settings,
    curve: (await curveOf("curve", settings)) ?? example!.curve,
    vols: (await readFlag(args, "vols", readVols)) ?? (args.has("sigma") ? undefined : example?.vols),
    capVols: await readFlag(args, "cap-vols", readCapVols),
    discountCurve: await curveOf("discount-curve", discountDating(settings)),
  };
  const fixings = await readFlag(args, "fixings", readFixings);
  if (!fixings) return market;
  if (![...market.curve, ...(market.discountCurve ?? [])].some(({ instrument }) => instrument === "future"))
    warn("--fixings is not used, since no curve has a future: a trade's running period takes current_fixing_pct");
  return { ...market, fixings };
}

/** The whole of `--portfolio`, or with `--example` alone the trades of `example`. */
export async function tradesOf(args: Args, market: MarketData, example: readonly Trade[]): Promise<readonly Trade[]> {
  if (args.switch("example") && !args.has("portfolio")) return example;
  return readPortfolio(bookFiles(args), {
    ...readOptionsOf(args, "portfolio"),
    market,
    severalCurrencies: args.has("markets"),
  });
}
