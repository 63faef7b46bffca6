import { expected, libraryOnly, listOf, oneOrMore, text, toggle, word } from "../options/declare.js";
import type { Declaration, Given } from "../options/declare.js";
import { STOP_OPTION } from "../options/signal.js";

export const DATE_ORDERS = ["dmy", "mdy"] as const;
export const DECIMAL_MARKS = ["point", "comma"] as const;
export const RATE_UNITS = ["pct", "bp", "decimal"] as const;
export const VOL_UNITS = ["normal-bp", "normal-pct", "normal-decimal", "black-pct", "black-decimal"] as const;

export type DateOrder = (typeof DATE_ORDERS)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];
export type RateUnit = (typeof RATE_UNITS)[number];

/**
 * What `--column` or `--set` gives each of our columns: `{ notional: "Balance" }`, or as in the flags,
 * `["notional=Balance"]`.
 */
export type Assignments = Readonly<Record<string, string | number>> | readonly string[];

export const assignmentTexts = (given: Assignments = []): string[] =>
  Array.isArray(given) ? given : Object.entries(given).map(([name, value]) => `${name}=${value}`);

function assignments(help: string, example: string): Declaration<Assignments, "optional"> {
  const problem = (given: unknown): string | undefined => {
    if (typeof given !== "object" || given === null) return expected(`a list such as ["${example}"]`, given);
    const wrong = assignmentTexts(given as Assignments).find((one) => !/^[^=]*[^=\s][^=]*=\s*\S/.test(one));
    return wrong === undefined ? undefined : expected(`our column, = and a value, such as ${example}`, wrong);
  };
  return { syntax: "text", list: "repeated", help: `${help}, as in ${example}; it may be repeated`, problem };
}

export const AGENCIES = ["freddie", "fannie"] as const;
export type Agency = (typeof AGENCIES)[number];

/** A condition of `--where`, whose three groups are the header, the relation and the value. */
export const CONDITION = /^\s*([^=!<>\s].*?)\s*(!=|<>|<=|>=|==?|<|>)\s*(.*?)\s*$/s;

const repeated = (item: Declaration<string>): Declaration<string | readonly string[], "optional"> => ({
  ...oneOrMore(item),
  list: "repeated",
  presence: undefined,
});

/** Answers to what a file may leave open. A reader that needs one says so, and names its flag. */
export const READ_OPTIONS = {
  ...STOP_OPTION,
  column: assignments("Maps our column to a header or a position", "notional=Balance"),
  set: assignments("Gives every row a value that the file lacks", "type=mortgage"),
  ignoreColumns: listOf(text({ help: "Headers to set aside, with commas between them" })),
  where: repeated(
    text({
      help: "Reads only the rows that meet it, as in Status!=repaid, Curve=OIS or Balance>0; it may be repeated",
      problem: (given) =>
        CONDITION.test(String(given))
          ? undefined
          : expected("a header, = or != and a value, such as Status!=repaid", given),
    }),
  ),
  sheet: repeated(
    text({ help: "Which sheet of a workbook to read. Here and above, a prefix such as curve. names the input" }),
  ),
  lookup: {
    ...repeated(
      text({ help: "A table that gives each row of the portfolio our columns, by its own words; it may be repeated" }),
    ),
    syntax: "file" as const,
  },
  layout: word(AGENCIES, { help: "The portfolio or the loan records are that agency's own file" }),
  dateOrder: word(DATE_ORDERS, { help: "How to read 01/02/2024" }),
  decimalMark: word(DECIMAL_MARKS, { help: "How to read 1,234" }),
  rateUnit: word(RATE_UNITS, { help: "Of rates whose header gives no unit" }),
  volUnit: word(VOL_UNITS, { help: "Of volatilities whose header gives none" }),
  encoding: text({ help: "The code page of text that is not Unicode, such as windows-1251" }),
  trustUnits: toggle({ help: "Take numbers that look a hundred times off as they are" }),
  /** Is told what was assumed or left out, and what looks odd. */
  warn: libraryOnly<(message: string) => void>(),
};

export type ReadOptions = Given<typeof READ_OPTIONS>;
