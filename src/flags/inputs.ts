/** From the shared flags to the library's options. */
import { expectOption, expectWord } from "../options/expect.js";
import type { EngineOptions, ModelOptions } from "../engine/options.js";
import { readCurve } from "../io/readers/curve.js";
import { DATE_ORDERS, DECIMAL_MARKS, RATE_UNITS, VOL_UNITS, type ReadOptions } from "../io/read-options.js";
import { readCapVols, readVols } from "../io/readers/vols.js";
import type { MarketData } from "../market/types.js";
import type { Args } from "./args.js";
import { warn } from "../present/terminal.js";

export function readOptionsOf(args: Args): ReadOptions {
  const word = <T extends string>(flag: string, words: readonly T[]): T | undefined => {
    expectWord(flag, args.word(flag), words);
    return args.word<T>(flag);
  };
  return {
    dateOrder: word("date-order", DATE_ORDERS),
    decimalMark: word("decimal-mark", DECIMAL_MARKS),
    rateUnit: word("rate-unit", RATE_UNITS),
    volUnit: word("vol-unit", VOL_UNITS),
    encoding: args.text("encoding"),
    sheet: args.text("sheet"),
    trustUnits: args.switch("trust-units"),
    warn,
  };
}

/** Reads the file that a flag names, if it is given. */
export async function readFlag<T>(
  args: Args,
  flag: string,
  read: (file: string, options: ReadOptions) => Promise<T>,
): Promise<T | undefined> {
  const file = args.text(flag);
  return file === undefined ? undefined : read(file, readOptionsOf(args));
}

/** `fallback` stands in where no curve is given. */
export async function marketOf(args: Args, fallback?: MarketData): Promise<MarketData> {
  if (!fallback) args.required("curve", "a file with the columns instrument, tenor and rate_pct");
  return {
    curve: (await readFlag(args, "curve", readCurve)) ?? fallback!.curve,
    vols: (await readFlag(args, "vols", readVols)) ?? (args.has("sigma") ? undefined : fallback?.vols),
    capVols: await readFlag(args, "cap-vols", readCapVols),
    discountCurve: await readFlag(args, "discount-curve", readCurve),
    date: args.text("date"),
    conventions: args.word("conventions"),
    fit: args.word("fit"),
    interpolation: args.word("interpolation"),
  };
}

export async function modelOptionsOf(args: Args, fallback?: MarketData): Promise<ModelOptions> {
  return {
    model: args.word("model"),
    meanReversion: args.number("mean-reversion"),
    sigma: args.number("sigma"),
    cirMean: args.number("cir-mean"),
    cirStart: args.number("cir-start"),
    stepFactor: args.number("step-factor"),
    latticeVol: args.list("lattice-vol"),
    factors: args.number("factors"),
    stepsPerYear: args.number("steps-per-year"),
    market: await marketOf(args, fallback),
  };
}

/** For a command that always simulates. */
export const expectSimulation = (args: Args): void =>
  expectOption("method", args.word("method"), args.word("method") === "mc", "mc, since this command always simulates");

export function engineOptionsOf(args: Args): EngineOptions {
  return {
    method: args.word("method"),
    backend: args.word("backend"),
    paths: args.number("paths"),
    seed: args.number("seed"),
    threads: args.number("threads"),
    sampler: args.word("sampler"),
    degree: args.number("degree"),
    controlVariates: args.switch("control-variates"),
  };
}
