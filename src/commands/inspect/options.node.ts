import { READ_OPTIONS } from "../../io/read-options.js";
import { MARKET_OPTIONS } from "../../market/options.js";
import { file, type Given } from "../../options/declare.js";

export const SUBJECT_OPTIONS = {
  file: file<string>()({
    help: "The file to look at. It may also follow the command's name",
    needed: "the file to look at, as in ratepath inspect export.csv",
  }),
  date: MARKET_OPTIONS.date,
  conventions: MARKET_OPTIONS.conventions,
};

export const INSPECT_OPTIONS = { ...SUBJECT_OPTIONS, ...READ_OPTIONS };

export type InspectOptions = Given<typeof INSPECT_OPTIONS>;
