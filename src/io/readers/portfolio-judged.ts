/**
 * Unread columns that say what a trade is, such as a liability or a floater. They stop a run only at a row that is
 * being read as something else.
 */
import { hasPrincipal, isDebt, isFloater, type Trade } from "../../contracts/trade.js";
import type { SheetRow } from "../formats/sheet.js";
import { columnFlag, ignoreFlag } from "../table/advice.js";
import { saysNoTerm } from "../table/blanks.js";
import { rawCell, textAt } from "../table/columns.js";
import { parseWrittenMonth } from "../table/date-text.js";
import { numberIn } from "../table/number-text.js";
import type { InputTable } from "../table/table.js";
import { wordsOf } from "../table/titles.js";
import { YES_NO } from "../table/words.js";
import type { PortfolioKey, StepMaker } from "./portfolio-steps.js";

export const BALANCE_SHEET = /\b(assets?|a) (or )?(liabilit\w+|liab|l)\b|^(al|bs)( |$)|\bbalance sheet\b/;
export const LIABILITY_FLAG = /^(is )?liability( (flag|ind|indicator|y n))?$/;
const ASSET = /^assets?$/i;
const LIABILITY = /^(liabilit(y|ies)|liab)$/i;

export const FIXED = /^(fix(ed)?( rate)?|frm|f)$/i;
export const FLOATING = /^(arm|frn|v|fl|flt|var|float\w*|variab\w*|adjustable|tracker)([ _-]rate)?$/i;
/** What else a column of kinds of rate may say of one that is not simply fixed. */
const NOT_FIXED = /\b(arm|svr|adj\w*|float\w*|variab\w*|hybrid|step\w*|linked|inflation|callable)\b|^a$/i;
const RATE_KIND = /\b(rate|coupon|interest|cpn) (type|kind|code)\b|\bfix(ed)? (or )?(float\w*|flt|var\w*|adjustable)\b/;
const FLOATS = /^(is )?(floating|floater|variable|adjustable|arm)( rate)?( (flag|ind|indicator|y n))?$/;
const IS_FIXED = /^(is fixed( rate)?|fixed( rate)? (flag|ind|indicator|y n))$/;
const INDEX = /\b(index|(reference|ref|base) rate|benchmark|(rate|coupon|interest) basis)\b|^reference$/;
const INDICES = /sofr|sonia|estr|eonia|saron|\btona|corra|cdor|bbsw|[a-z]ibor|\bprime\b|\bcmt\b|cofi/i;

export const isCurrentBalance = (title: string): boolean => /curr|outstanding|unpaid|upb|balance/.test(wordsOf(title));

type Topic = "side" | "rate" | "flag" | "index" | "start" | "balance" | "leg";

/** What an unread column says of a trade, going by its header's words and its first values. */
export function whatItSays(words: string, texts: readonly string[]): Topic | undefined {
  const allAre = (...patterns: RegExp[]): boolean =>
    texts.length > 0 && texts.every((text) => patterns.some((pattern) => pattern.test(text)));
  const hasSides = texts.some((text) => ASSET.test(text) || LIABILITY.test(text));
  if (hasSides || LIABILITY_FLAG.test(words) || (BALANCE_SHEET.test(words) && allAre(/^[alp]$/i))) return "side";
  const isWorded = allAre(FIXED, FLOATING) && texts.some((text) => text.length > 2);
  if (RATE_KIND.test(words) || isWorded) return "rate";
  if (FLOATS.test(words) || IS_FIXED.test(words)) return "flag";
  if (INDEX.test(words) && !/\b(spread|margin|floor|cap|ratio|factor|lag|date)\b/.test(words)) return "index";
  const hasMonths = texts.length > 0 && texts.every((text) => parseWrittenMonth(text));
  if (/\b(issue|issued|issuance|origination|orig|funding|funded|closing|vintage)\b/.test(words) && hasMonths)
    return "start";
  if (/^(pay|rec|receive|rcv)( leg)? (notional|nominal|amount)$/.test(words)) return "leg";
  const isBalance =
    /\b(cur|curr|current|out|outstanding|unpaid|remaining|ending|closing|eom)\b.*\b(balance|bal|upb|principal|prncp)\b/.test(
      words,
    );
  return isBalance && !/\b(escrow|interest|deferred|fees?|arrears|market|book)\b/.test(words) ? "balance" : undefined;
}

const isFixedDebt = (trade: Trade): boolean =>
  isDebt(trade.type) && trade.type !== "sight-deposit" && !trade.floatSpread && trade.fixedPeriod === undefined;

/** The message for a trade that, as it was read, contradicts the `text` of its cell in an unread column. */
type Judge = (trade: Trade, text: string, row: SheetRow) => string | false | undefined;

function judgeOf(
  topic: Topic,
  title: string,
  { columns: { type, notional, payRate }, cells }: InputTable<PortfolioKey>,
): Judge {
  const ownType = type && type.index >= 0 && !type.lookedUp ? `, and ${ignoreFlag(type.title)}` : "";
  const floats = (trade: Trade, text: string): string | false =>
    isFixedDebt(trade) &&
    `${JSON.stringify(text)} says that the rate floats, and this ${trade.type} is read as fixed: give --lookup a table with the columns ${JSON.stringify(title)}, type and float_spread_bp${ownType}`;
  const words = wordsOf(title);
  const isYes = (text: string): boolean => YES_NO.meaning(text) === "yes";
  function differs(text: string, row: SheetRow): boolean {
    const [own, other] = [notional ? rawCell(row, notional) : "", text].map((cell) => numberIn(cell));
    const mark = cells.style.decimalMark ?? "point";
    return !!own && !!other && Math.abs(own[mark]) !== Math.abs(other[mark]);
  }
  const judges: Record<Topic, Judge> = {
    side: (trade, text) =>
      (LIABILITY_FLAG.test(words) ? isYes(text) : LIABILITY.test(text) || /^[lp]$/i.test(text)) &&
      trade.notional > 0 &&
      hasPrincipal(trade.type) &&
      `a liability has a negative notional, and this one's is positive: give ${columnFlag("position", title)}`,
    rate(trade, text) {
      if (FIXED.test(text) && text.length > 1 && isFloater(trade.type))
        return `it says that the rate is fixed, and this is a ${trade.type}: make the two agree`;
      if (FLOATING.test(text) && trade.type === "swap" && !payRate)
        return "it seems to be a swap's floating leg, and a row is a whole swap: keep the fixed legs with --where";
      if (!FLOATING.test(text) && !NOT_FIXED.test(text) && !INDICES.test(text)) return false;
      if (!/step|call|link|infl/i.test(text)) return floats(trade, text);
      const isPlain = isFixedDebt(trade) && !trade.rateSchedule && trade.type !== "callable-bond";
      return (
        isPlain &&
        `${JSON.stringify(text)} is no plain fixed rate, and this ${trade.type} is read as one: give its terms, or leave it out with --where`
      );
    },
    flag: (trade, text) => (IS_FIXED.test(words) ? YES_NO.meaning(text) === "no" : isYes(text)) && floats(trade, text),
    // A fixed bond may have a Treasury as its benchmark, which does not make it float.
    index: (trade, text) =>
      INDICES.test(text) && !/\b(ust|treasury)\b/i.test(words === "benchmark" ? text : "") && floats(trade, text),
    leg: (_, text, row) =>
      differs(text, row) && "a swap has one notional, and this leg's differs: give each leg as a trade of its own",
    start: ({ prepayment = "", age, start }) =>
      /psa|seasoning/i.test(prepayment) &&
      (age ?? start) === undefined &&
      `the rule goes by the loan's age, which only this column gives: read it with ${columnFlag("issue_date", title)}`,
    balance: (_, text, row) =>
      notional &&
      !notional.given &&
      notional.title !== "notional" &&
      !isCurrentBalance(notional.title) &&
      differs(text, row) &&
      `it may be today's balance, and ${notional.title} differs from it: give ${columnFlag("notional", title)}`,
  };
  return judges[topic];
}

export const judgeUnread: StepMaker = (table) => {
  const judges = table.judged.map(({ index, title, says }) => ({
    index,
    title,
    says,
    judge: judgeOf(says as Topic, title, table),
  }));
  if (judges.length === 0) return undefined;
  return (trade, row) => {
    for (const { index, title, says, judge } of judges) {
      const text = textAt(row, index);
      const fault = (says === "flag" || !saysNoTerm(text)) && judge(trade, text, row);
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
