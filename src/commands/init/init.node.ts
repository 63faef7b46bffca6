/** Template input files: the example book and market, so every figure in them is our own illustration. */
import { lstatSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { EXAMPLE_BANK, EXAMPLE_BOOK, EXAMPLE_MARKET } from "../../book/example.js";
import { InputError } from "../../errors.js";
import { csvOf } from "../../io/writers/csv.js";
import { checkWritable, writeWhole } from "../../io/writers/file.js";
import { recordTable } from "../../io/writers/table.js";
import { rounded } from "../../math/rounding.js";
import { checked } from "../../options/declare.js";
import { CONFIG_FORMAT } from "../../version.js";
import type { InitOptions } from "./options.js";
import { INIT_OPTIONS } from "./options.js";
import { portfolioTable } from "../../io/writers/portfolio.js";

export interface InitResult {
  readonly files: readonly string[];
}

const scaled = (value: number | undefined, scale: number): number | undefined =>
  value === undefined ? undefined : rounded(scale * value);

/** The order of the books' first columns. The terms that only some trades have follow them. */
const FIRST_FIELDS = [
  "id",
  "type",
  "side",
  "notional",
  "rate",
  "start",
  "maturity",
  "spread",
  "mortgageSpread",
  "frequency",
  "amortisation",
  "prepayment",
] as const;
const BOOKS = { "portfolio.csv": EXAMPLE_BOOK, "bank.csv": EXAMPLE_BANK };

const TEMPLATES: Readonly<Record<string, readonly object[]>> = {
  "curve.csv": EXAMPLE_MARKET.curve.map(({ instrument, tenor, rate }) => ({
    instrument,
    tenor,
    ratePct: scaled(rate, 100),
  })),
  "vols.csv": EXAMPLE_MARKET.vols!.map(({ expiry, tenor, offset, normalVol }) => ({
    expiry,
    tenor,
    offsetBp: scaled(offset, 1e4),
    normalVolBp: scaled(normalVol, 1e4),
  })),
  "scenarios.csv": [
    { scenario: "up 100", tenor: "1Y", shiftBp: 100, volShiftBp: 0 },
    { scenario: "steeper", tenor: "2Y", shiftBp: -50, volShiftBp: 0 },
    { scenario: "steeper", tenor: "20Y", shiftBp: 50, volShiftBp: 0 },
    { scenario: "flight to quality", tenor: "1Y", shiftBp: -150, volShiftBp: 25 },
  ],
};

export const CONFIG_FILE = "ratepath.json";
const CONFIG = {
  version: CONFIG_FORMAT,
  portfolio: "portfolio.csv",
  curve: "curve.csv",
  vols: "vols.csv",
  scenarios: "scenarios.csv",
  column: {},
  set: {},
  "ignore-columns": [],
};

/** Writes input files that run as they are. If any of them exists, it writes none. */
export async function init(given: InitOptions = {}): Promise<InitResult> {
  const { dir } = checked(INIT_OPTIONS, given);
  try {
    mkdirSync(dir, { recursive: true });
  } catch {
    throw new InputError(`--dir: expected a folder that can be written to, found "${dir}"`);
  }
  const texts = {
    ...Object.fromEntries(
      Object.entries(BOOKS).map(([name, trades]) => [name, csvOf(portfolioTable(trades, FIRST_FIELDS))]),
    ),
    ...Object.fromEntries(Object.entries(TEMPLATES).map(([name, rows]) => [name, csvOf(recordTable(name, rows))])),
    [CONFIG_FILE]: [`${JSON.stringify(CONFIG, undefined, 2)}\n`],
  };
  const files = Object.keys(texts).map((name) => join(dir, name));
  const taken = files.filter((file) => lstatSync(file, { throwIfNoEntry: false }));
  if (taken.length > 0) {
    throw new InputError(`${taken.join(", ")} would be overwritten, so nothing was written: give another --dir`);
  }
  checkWritable(files[0], []);
  for (const [i, text] of Object.values(texts).entries()) await writeWhole(files[i], text);
  return { files };
}
