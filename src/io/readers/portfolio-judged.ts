/** Unread columns that say something of a row. They stop a run only where a row is read as something else. */
import { hasPrincipal, isDebt, isFloater, type Trade } from "../../contracts/trade.js";
import type { Row } from "../formats/sheet.js";
import { columnFlag, ignoreFlag } from "../table/advice.js";
import { rawCell } from "../table/columns.js";
import { parseWrittenMonth } from "../table/date-text.js";
import { parseNumber } from "../table/number-text.js";
import type { Table } from "../table/table.js";
import { wordsOf } from "../table/titles.js";
import { isEmpty } from "../table/unread.js";
import type { PortfolioKey, StepMaker } from "./portfolio-steps.js";

export const BALANCE_SHEET = /\b(assets?|a) (or )?(liabilit\w+|liab|l)\b|^al( |$)|\bbalance sheet\b/;
const ASSET = /^assets?$/i;
const LIABILITY = /^(liabilit(y|ies)|liab)$/i;

export const FIXED = /^(fix(ed)?( rate)?|frm|f)$/i;
export const FLOATING = /^(arm|frn|v|fl|flt|var|float\w*|variab\w*|adjustable|tracker)([ _-]rate)?$/i;
const RATE_KIND =
  /\b(rate|coupon|interest|cpn) (type|kind|basis|flag)\b|\bfix(ed)? (or )?(float\w*|flt|var\w*|adjustable)\b/;
const FLOATS = /^(is )?(floating|floater|variable|adjustable|arm)( rate)?( (flag|ind|indicator|y n))?$/;
const INDEX = /\b(index|(reference|ref|base) rate|benchmark)\b/;
const INDICES = /libor|sofr|euribor|sonia|estr|eonia|saron|tona|corra|cdor|bbsw|[a-z]ibor|prime|cmt|cofi/i;

export const isCurrentBalance = (title: string): boolean => /curr|outstanding|unpaid|upb|balance/.test(wordsOf(title));

type Topic = "side" | "rate" | "flag" | "index" | "start" | "balance";

/** By a header's words and its first values. */
export function whatItSays(words: string, texts: readonly string[]): Topic | undefined {
  const allAre = (...patterns: RegExp[]): boolean =>
    texts.length > 0 && texts.every((text) => patterns.some((pattern) => pattern.test(text)));
  const hasSides = texts.some((text) => ASSET.test(text) || LIABILITY.test(text));
  if (hasSides || (BALANCE_SHEET.test(words) && allAre(/^[al]$/i))) return "side";
  const isWorded = allAre(FIXED, FLOATING) && texts.some((text) => text.length > 2);
  if (RATE_KIND.test(words) || isWorded) return "rate";
  if (FLOATS.test(words)) return "flag";
  if (INDEX.test(words) && !/\b(spread|margin|floor|cap|ratio|factor|lag|date)\b/.test(words)) return "index";
  const hasMonths = texts.length > 0 && texts.every((text) => parseWrittenMonth(text, 2099));
  if (/^(issue|issued|issuance|origination|orig|funding|vintage)\b/.test(words) && hasMonths) return "start";
  const isBalance = /\b(curr|current|outstanding|unpaid|remaining)\b.*\b(balance|bal|upb|principal)\b/.test(words);
  return isBalance && !/\b(escrow|interest|deferred|fees?|arrears)\b/.test(words) ? "balance" : undefined;
}

const isFixedDebt = (trade: Trade): boolean =>
  isDebt(trade.type) && trade.type !== "sight-deposit" && !trade.floatSpread && trade.fixedPeriod === undefined;

/** What is wrong with reading a trade so, beside the text of its cell. */
type Judge = (trade: Trade, text: string, row: Row) => string | false | undefined;

function judgeOf(topic: Topic, title: string, { columns: { type, notional }, cells }: Table<PortfolioKey>): Judge {
  const ownType = type && type.index >= 0 && !type.lookedUp ? `, and ${ignoreFlag(type.title)}` : "";
  const floats = (trade: Trade, text: string): string | false =>
    isFixedDebt(trade) &&
    `${JSON.stringify(text)} says that the rate floats, and this ${trade.type} is read as fixed: give --lookup a table with the columns ${JSON.stringify(title)}, type and float_spread_bp${ownType}`;
  const judges: Record<Topic, Judge> = {
    side: (trade, text) =>
      (LIABILITY.test(text) || /^l$/i.test(text)) &&
      trade.notional > 0 &&
      hasPrincipal(trade.type) &&
      `a liability has a negative notional, and this one's is positive: give ${columnFlag("position", title)}`,
    rate: (trade, text) =>
      FIXED.test(text) && text.length > 1 && isFloater(trade.type)
        ? `it says that the rate is fixed, and this is a ${trade.type}: make the two agree`
        : FLOATING.test(text) && floats(trade, text),
    flag: (trade, text) => /^(y|yes|true|1)$/i.test(text) && floats(trade, text),
    index: (trade, text) =>
      (INDICES.test(text) || (/^(rate )?index/.test(wordsOf(title)) && /\p{L}/u.test(text) && !FIXED.test(text))) &&
      floats(trade, text),
    start: ({ prepayment = "", age, start }) =>
      /psa|seasoning/i.test(prepayment) &&
      (age ?? start) === undefined &&
      `the rule goes by the loan's age, which only this column gives: read it with ${columnFlag("issue_date", title)}`,
    balance(_, text, row) {
      if (!notional || notional.given || isCurrentBalance(notional.title)) return false;
      const [own, other] = [rawCell(row, notional), text].map((cell) => parseNumber(String(cell).trim()));
      const mark = cells.style.decimalMark ?? "point";
      const differs = own && other && Math.abs(own[mark]) !== Math.abs(other[mark]);
      return (
        differs &&
        `it may be today's balance, and ${notional.title} differs from it: give ${columnFlag("notional", title)}`
      );
    },
  };
  return judges[topic];
}

export const judgeUnread: StepMaker = (table) => {
  const judges = table.judged.map(({ index, title, says }) => ({
    index,
    title,
    judge: judgeOf(says as Topic, title, table),
  }));
  if (judges.length === 0) return undefined;
  return (trade, row) => {
    for (const { index, title, judge } of judges) {
      const text = String(row.cells[index] ?? "").trim();
      const fault = !isEmpty(text) && judge(trade, text, row);
      if (fault)
        table.problems.add(
          {
            row: row.number,
            column: title,
            message: `${fault}. If it does not matter, set it aside with ${ignoreFlag(title)}`,
          },
          `judged ${index}`,
        );
    }
  };
};
