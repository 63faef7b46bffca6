export const DATE_ORDERS = ["dmy", "mdy"] as const;
export const DECIMAL_MARKS = ["point", "comma"] as const;
export const RATE_UNITS = ["pct", "bp", "decimal"] as const;
export const VOL_UNITS = ["normal-bp", "normal-pct", "normal-decimal", "black-pct", "black-decimal"] as const;

export type DateOrder = (typeof DATE_ORDERS)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];
export type RateUnit = (typeof RATE_UNITS)[number];

/** Answers to what a file may leave open. A reader that needs one says so, and names its flag. */
export interface ReadOptions {
  /** How to read 01/02/2024. */
  readonly dateOrder?: DateOrder;
  /** How to read 1,234 and 1.234. */
  readonly decimalMark?: DecimalMark;
  /** The unit of rates whose header gives none. */
  readonly rateUnit?: RateUnit;
  /** The kind and unit of volatilities whose header gives none. */
  readonly volUnit?: (typeof VOL_UNITS)[number];
  /** The code page of text that is not Unicode, such as `windows-1251`. */
  readonly encoding?: string;
  /** Which sheet to read, where several of a workbook's would do. */
  readonly sheet?: string;
  /** Take numbers that look a hundred times off as they are, with a warning. */
  readonly trustUnits?: boolean;
  /** Is told what was assumed or left out, and what looks odd. */
  readonly warn?: (message: string) => void;
}
