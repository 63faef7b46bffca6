/** The flags that settle what a file leaves open, and the reader options that they stand for. */
import type { InferredOptionTypes, Options } from "yargs";
import { DATE_ORDERS, DECIMAL_MARKS, RATE_UNITS, VOL_UNITS, type ReadOptions } from "../io/read-options.js";

const group = "Where a file leaves it open:";
const text = { group, type: "string", requiresArg: true } as const;

export const INPUT_FLAGS = {
  "date-order": { ...text, choices: DATE_ORDERS, describe: "how to read 01/02/2031" },
  "decimal-mark": { ...text, choices: DECIMAL_MARKS, describe: "how to read 250.000" },
  "rate-unit": { ...text, choices: RATE_UNITS, describe: "of rates whose header gives none" },
  "vol-unit": { ...text, choices: VOL_UNITS, describe: "of volatilities whose header gives none" },
  encoding: { ...text, describe: "the code page of text that is not Unicode, such as windows-1251" },
  sheet: { ...text, describe: "which sheet of a workbook to read" },
  "trust-units": { group, type: "boolean", describe: "accept numbers that look a hundred times off" },
} as const satisfies Record<string, Options>;

export function readOptionsOf(
  flags: InferredOptionTypes<typeof INPUT_FLAGS>,
  warn: (message: string) => void,
): ReadOptions {
  return {
    dateOrder: flags["date-order"],
    decimalMark: flags["decimal-mark"],
    rateUnit: flags["rate-unit"],
    volUnit: flags["vol-unit"],
    encoding: flags.encoding,
    sheet: flags.sheet,
    trustUnits: flags["trust-units"],
    warn,
  };
}
