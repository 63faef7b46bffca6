import { libraryOnly, text, toggle, word, type Given } from "../options/declare.js";

export const DATE_ORDERS = ["dmy", "mdy"] as const;
export const DECIMAL_MARKS = ["point", "comma"] as const;
export const RATE_UNITS = ["pct", "bp", "decimal"] as const;
export const VOL_UNITS = ["normal-bp", "normal-pct", "normal-decimal", "black-pct", "black-decimal"] as const;

export type DateOrder = (typeof DATE_ORDERS)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];
export type RateUnit = (typeof RATE_UNITS)[number];

/** Answers to what a file may leave open. A reader that needs one says so, and names its flag. */
export const READ_OPTIONS = {
  dateOrder: word(DATE_ORDERS, { help: "How to read 01/02/2024" }),
  decimalMark: word(DECIMAL_MARKS, { help: "How to read 1,234" }),
  rateUnit: word(RATE_UNITS, { help: "Of rates whose header gives no unit" }),
  volUnit: word(VOL_UNITS, { help: "Of volatilities whose header gives none" }),
  encoding: text({ help: "The code page of text that is not Unicode, such as windows-1251" }),
  sheet: text({ help: "Which sheet of a workbook to read" }),
  trustUnits: toggle({ help: "Take numbers that look a hundred times off as they are" }),
  /** Is told what was assumed or left out, and what looks odd. */
  warn: libraryOnly<(message: string) => void>(),
};

export type ReadOptions = Given<typeof READ_OPTIONS>;
