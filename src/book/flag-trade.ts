import { checkTrades } from "../contracts/checks/trades.js";
import type { Trade } from "../contracts/trade.js";
import { InputError } from "../errors.js";
import type { MarketData } from "../market/types.js";

/** Checks a trade that a command made of its flags, and blames the flag: the column's name, unless `flags` has another. */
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
