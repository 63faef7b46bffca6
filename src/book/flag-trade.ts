import { FIELDS } from "../contracts/checks/fields.js";
import type { Field } from "../contracts/checks/terms.js";
import { checkTrades } from "../contracts/checks/trades.js";
import type { Trade } from "../contracts/trade.js";
import { InputError } from "../errors.js";
import type { MarketData } from "../market/types.js";
import type { Declaration } from "../options/declare.js";

/**
 * Checks a trade that a command made of its flags, and blames the flag: the column's name, unless `flags` has another.
 */
export function checkedFromFlags(
  trade: Trade,
  market: MarketData,
  flags: Readonly<Record<string, string>> = {},
): Trade {
  const problems = checkTrades([trade], market);
  if (problems.length === 0) return trade;
  throw new InputError(
    problems.map(({ column = "", message }) => ({
      message: `--${flags[column] ?? column.replaceAll("_", "-")}: ${message}`,
    })),
  );
}

/** An option that is a term of a trade, and is checked with that trade. */
export function tradeTerm<Term extends keyof Trade>(
  term: Term,
  syntax: "text" | "word" | "number",
  help: string,
): Declaration<NonNullable<Trade[Term]>, "optional"> {
  const { column } = FIELDS[term as Field];
  const unit = (["pct", "bp"] as const).find((suffix) => column.endsWith(`_${suffix}`));
  return { syntax, help, unit, flag: column.replaceAll("_", "-"), problem: () => undefined };
}

export const SCHEDULE_OPTIONS = {
  frequency: tradeTerm("frequency", "word", "annual, semiannual, quarterly, monthly, fortnightly or weekly"),
  amortisation: tradeTerm("amortisation", "word", "bullet (default), annuity, linear or savings"),
};
