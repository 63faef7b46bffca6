/** Flags that only the command line has, and the headings that several commands share. */
import { ENGINE_OPTIONS, MODEL_OPTIONS } from "../engine/options.js";
import { READ_OPTIONS } from "../io/read-options.js";
import { MARKET_OPTIONS } from "../market/options.js";
import type { Declarations } from "../options/declare.js";
import { file, number, path, text, toggle } from "../options/declare.js";

const OUTPUT_OPTIONS = {
  json: toggle({ help: "Print one JSON document, and nothing else" }),
  out: path({ help: "Write the result to a .json, .csv, .parquet or .xlsx file" }),
  report: path({ help: "Write a self-contained .html report, with charts and a record of the run" }),
  title: text({ help: "The report's heading" }),
};

/** What every command takes, by the heading that `--help` lists it under. */
export const COMMON_HEADINGS = {
  Output: OUTPUT_OPTIONS,
  Config: {
    config: file()({ help: "A JSON file of flags. Its paths count from the file, and the command line overrides it" }),
  },
};

export const exampleFlag = (what: string): Declarations => ({
  example: toggle({ help: `Use ${what} where no file is given` }),
});

export const FILES_HEADING = { "Reading files": READ_OPTIONS };
export const MODEL_HEADINGS = { Market: MARKET_OPTIONS, Model: MODEL_OPTIONS };
export const PRICING_HEADINGS = { ...MODEL_HEADINGS, Engine: ENGINE_OPTIONS, ...FILES_HEADING };

/** What one of a config's `markets` may have beside its market's flags. */
export const OWN_OPTIONS = {
  ...MODEL_OPTIONS,
  paths: ENGINE_OPTIONS.paths,
  fx: number({ help: "Its price in the reporting currency", from: 1e-12, to: 1e12 }),
};
