import { PAYMENTS_PER_YEAR } from "../../contracts/trade-terms.js";
import { checkCurve } from "../../market/check-market.js";
import { DATED_CONVENTIONS, type Conventions } from "../../market/dates/conventions.js";
import { addTenor, formatDate, parseDate } from "../../market/dates/dates.js";
import { formatTenor, parseTenor, tenorYears } from "../../market/dates/tenor.js";
import type { Dating } from "../../market/dates/timeline.js";
import { curveDoubts } from "../../market/sizes.js";
import type { CurveQuote, MarketData } from "../../market/types.js";
import { rounded } from "../../math/rounding.js";
import type { SheetRow } from "../formats/sheet.js";
import type { ReadOptions } from "../read-options.js";
import { columnsAcross } from "../table/across.js";
import { columnFlag } from "../table/advice.js";
import { NO_QUOTE } from "../table/blanks.js";
import { documentedName, rawCell, requiring, textIn, type InputColumn } from "../table/columns.js";
import { isTimeText } from "../table/date-text.js";
import type { RunReadOptions } from "../table/layout.js";
import { numberIn } from "../table/number-text.js";
import { seriesTenor } from "../table/series-names.js";
import { mapRows, openTable, type InputTable } from "../table/table.js";
import { splitTitle } from "../table/titles.js";
import { DAY_COUNT_WORDS, quotedFrequencyReader } from "../table/words.js";
import {
  COMPOUNDING_WORDS,
  CURVE,
  fraCode,
  futureCode,
  INSTRUMENT_WORDS,
  termsInTitle,
  type CurveKey,
} from "./curve-columns.js";
import { choiceAmong, doubtSeveral, thinnedCurve, withoutToday } from "./curve-rows.js";

export interface CurveReadOptions extends ReadOptions {
  /**
   * Given the market's date and conventions, a day count that is their own is left out, and a pillar goes by its date.
   */
  readonly market?: Dating & Pick<MarketData, "fit">;
}

type Kind = CurveQuote["instrument"];
type Period = Pick<CurveQuote, "tenor" | "start">;

/** A future's quote above 50 is its price. */
const LEAST_PRICE = 50;
/** A quote that starts within this many days of the curve's date starts at spot. A later one is a forward. */
const SPOT_DAYS = 10;
const NIGHTS: Readonly<Record<string, string | undefined>> = {
  TN: "TN",
  TOMNEXT: "TN",
  TOMORROWNEXT: "TN",
  SN: "SN",
  SPOTNEXT: "SN",
};

class QuoteReader {
  private readonly frequencyOf: ReturnType<typeof quotedFrequencyReader> | undefined;
  private earliestStart: number | undefined;
  /** What the title of the zero rates says of them. */
  private readonly titled: ReturnType<typeof termsInTitle>;

  constructor(
    private readonly table: InputTable<CurveKey>,
    private readonly market: Dating | undefined,
  ) {
    const { cells, columns, sample } = table;
    this.titled = termsInTitle((columns.zero ?? columns.rate)?.title ?? "");
    this.frequencyOf = columns.frequency && quotedFrequencyReader(cells, columns.frequency, sample);
  }

  read(row: SheetRow): CurveQuote | undefined {
    const { cells, columns, file } = this.table;
    const word = cells.word(
      row,
      columns.instrument && requiring(columns.instrument, !this.evidentKind(row)),
      INSTRUMENT_WORDS,
    );
    const root = word === "SR1" || word === "SR3" || word === "ER" ? word : undefined;
    const instrument = this.kindOf(row, root ? "future" : (word as Kind | undefined));
    if (!instrument) return undefined;
    const { tenor, start } = this.periodOf(row, instrument, root);
    const terms = { start, ...this.termsOf(row, instrument, tenor) };
    const given = Object.fromEntries(Object.entries(terms).filter(([, value]) => value !== undefined));
    const rate = instrument === "discount" ? 0 : this.rateOf(row, instrument)!;
    return { instrument, tenor, rate, ...given, source: { file, row: row.number } };
  }

  private has(row: SheetRow, key: CurveKey): boolean {
    return this.table.cells.cell(row, this.table.columns[key]) !== undefined;
  }

  /** The first of a row's code and tenor cells that `parse` recognises, as it parses it. */
  private codeIn(row: SheetRow, parse: (text: string) => string | undefined): string | undefined {
    const { code, tenor } = this.table.columns;
    return [code, tenor].map((column) => column && parse(textIn(row, column))).find(Boolean);
  }

  private evidentKind(row: SheetRow): Kind | undefined {
    if (this.has(row, "discount")) return "discount";
    if (this.has(row, "zero")) return "zero";
    if (this.codeIn(row, fraCode)) return "fra";
    return this.codeIn(row, futureCode) ? "future" : undefined;
  }

  /**
   * What a row is read as. That may differ from the instrument that it names: a table of discount factors or zero rates
   * may name the instrument that each came from.
   */
  private kindOf(row: SheetRow, named: Kind | undefined): Kind | undefined {
    const { cells, columns } = this.table;
    const quoted = columns.rate ?? columns.bid ?? columns.price;
    // `--set instrument=swap` is for the rows whose code does not say what they are.
    const coded =
      columns.instrument?.constant !== undefined &&
      this.codeIn(row, (text) => fraCode(text) ?? (/\d$/.test(text) ? futureCode(text) : undefined));
    if (named && quoted && !coded) return named;
    const kind = (coded ? (fraCode(coded) ? "fra" : "future") : this.evidentKind(row)) ?? named;
    if (kind === "zero" && !named && !columns.compounding && !columns.frequency && !this.titled.compounding)
      cells.note(
        row,
        columns.zero!,
        "zero rates are taken as continuously compounded: --set curve.compounding=annual, say, gives another way",
      );
    if (kind === "discount" && !named && quoted)
      cells.note(
        row,
        quoted,
        "these quotes are not used, since the file has discount factors: --set instrument=swap reads the quotes instead",
      );
    if (kind || columns.instrument) return kind;
    const column = (columns.discount ?? columns.zero ?? columns.code)!;
    return cells.complain(
      row,
      column,
      "expected a value that shows the instrument, or else give --set instrument=swap",
    );
  }

  private periodOf(row: SheetRow, instrument: Kind, root: string | undefined): Period {
    const { cells, columns } = this.table;
    const dated = this.has(row, "start") && this.has(row, "end");
    if (instrument === "future") {
      const code = this.codeIn(row, (text) => futureCode(text, root));
      // A code without a root leaves the contract's length open, which its dates do not.
      if (code && !(dated && /^\D\d+$/.test(code))) return { tenor: code };
      if (dated) return { start: cells.time(row, columns.start), tenor: cells.time(row, columns.end)! };
      if (!this.has(row, "start"))
        return { tenor: cells.text(row, columns.code ?? columns.tenor ?? columns.end) ?? "" };
    }
    const fra = instrument === "fra" && this.codeIn(row, fraCode);
    if (fra) return { tenor: fra };
    const text = columns.tenor ? textIn(row, columns.tenor) : "";
    const night = instrument === "deposit" && NIGHTS[text.toUpperCase().replace(/[^A-Z]/g, "")];
    if (night) return { tenor: night };

    // A discount factor belongs to its very day. Beside any other tenor, a date only repeats it.
    const byDate = instrument === "discount" && this.market?.date !== undefined && this.endsDiffer();
    const useEnd = this.has(row, "end") && (byDate || !this.has(row, "tenor") || (instrument === "fra" && dated));
    const column = requiring((useEnd ? columns.end : (columns.tenor ?? columns.end ?? columns.code))!);
    // The ECB's IF_ series are instantaneous forwards, which are no quotes.
    const series = useEnd || /^IF_/i.test(text) || isTimeText(text) ? undefined : seriesTenor(text);
    const tenor = series ?? cells.time(row, column)!;
    const start = instrument === "zero" || instrument === "discount" ? undefined : cells.time(row, columns.start);
    if (tenor === undefined || start === undefined) return { tenor };
    const forward = instrument === "fra" || instrument === "future";
    if (!forward && parseTenor(tenor) && this.isSpot(start)) return { tenor };
    if (!forward && start === "0D") return { tenor };
    const period = useEnd || !parseTenor(tenor) ? { start, tenor } : this.fromStart(row, column, start, tenor);
    const months = [period.start, period.tenor]
      .map((time) => parseTenor(time!))
      .map((time) => (time?.days === 0 ? time.months : NaN));
    return instrument === "fra" && months.every(Number.isInteger) ? { tenor: months.join("x") } : period;
  }

  /**
   * Whether the column of dates holds the pillars. If every row has the same date, that is the day of the curve
   * instead.
   */
  private endsDiffer(): boolean {
    const { columns, sample } = this.table;
    return !!columns.end && sample.some((row) => rawCell(row, columns.end!) !== rawCell(sample[0], columns.end!));
  }

  private isSpot(start: string): boolean {
    const { cells, columns, sample } = this.table;
    const day = parseDate(start);
    if (day === undefined) return tenorYears(start) <= 2 / 365;
    const starts = (): number[] => sample.flatMap((row) => parseDate(cells.time(row, columns.start) ?? "") ?? []);
    this.earliestStart ??= parseDate(this.market?.date ?? "") ?? Math.min(...starts());
    return day < this.earliestStart + SPOT_DAYS;
  }

  /**
   * A quote's period, from a start and a tenor. The tenor is taken as its length, and is refused where it could as well
   * count from today.
   */
  private fromStart(row: SheetRow, column: InputColumn, start: string, tenor: string): Period {
    const day = parseDate(start);
    if (day !== undefined) return { start, tenor: formatDate(addTenor(day, parseTenor(tenor)!)) };
    if (splitTitle(column.given ?? column.title).name === "maturity") return { start, tenor };
    if (tenorYears(tenor) > tenorYears(start))
      this.table.cells.complain(
        row,
        column,
        `${tenor} could count from today or from the start: if it is the end, give ${columnFlag("end", column.title)}`,
      );
    return { start, tenor: formatTenor(tenorYears(start) + tenorYears(tenor)) };
  }

  /** The quote, or the middle of the bid and the ask. */
  private quoteOf(row: SheetRow, read: (column: InputColumn) => number | undefined): number | undefined {
    const { cells, columns } = this.table;
    const { rate, bid, ask, zero, price, discount } = columns;
    if (!this.has(row, "rate") && bid && ask) {
      const [low, high] = [bid, ask].map((column) => read(requiring(column)));
      return low === undefined || high === undefined ? undefined : rounded((low + high) / 2, 15);
    }
    if (rate) return read(requiring(rate));
    return cells.complain(
      row,
      (zero ?? price ?? discount)!,
      "expected a rate for this instrument, in a column rate_pct",
    );
  }

  private rateOf(row: SheetRow, instrument: Kind): number | undefined {
    const { cells, columns } = this.table;
    const rate = (column: InputColumn): number | undefined => cells.number(row, column);
    if (
      instrument === "zero" &&
      this.has(row, "zero") &&
      !(
        columns.instrument &&
        splitTitle(columns.rate?.given ?? columns.rate?.title ?? "").name === "rate" &&
        this.has(row, "rate")
      )
    )
      return rate(columns.zero!);
    if (instrument !== "future") return this.quoteOf(row, rate);
    const fromPrice = (price: number | undefined): number | undefined => price && rounded(1 - price / 100, 13);
    if (this.has(row, "price") || !(columns.rate ?? columns.bid)) {
      const price = cells.number(row, columns.price && requiring(columns.price));
      if (price === undefined || price > LEAST_PRICE) return fromPrice(price);
      return cells.complain(row, columns.price!, `expected a future's price, such as 95.745, found ${price}`);
    }
    return this.quoteOf(row, (column) => {
      const isPrice = Number(numberIn(rawCell(row, column))?.point) > LEAST_PRICE;
      const value = rate(isPrice ? { ...column, unit: "pct" } : column);
      return isPrice && value !== undefined && value > LEAST_PRICE / 100 ? fromPrice(100 * value) : value;
    });
  }

  /**
   * The terms in which a quote differs from the defaults. A file may fill a column in for every row, so each is read
   * only for the instruments that have that term.
   */
  private termsOf(row: SheetRow, instrument: Kind, tenor: string | undefined): Partial<CurveQuote> {
    const { cells, columns } = this.table;
    if (instrument === "discount") {
      const factor = (column: InputColumn): number | undefined =>
        cells.number(row, { ...column, spec: { ...column.spec, kind: "number" } }, asFactor(row, column));
      return {
        discount: columns.discount
          ? factor(requiring(columns.discount))
          : columns.price && !columns.rate
            ? factor(requiring(columns.price))
            : this.quoteOf(row, factor),
      };
    }
    if (instrument === "future")
      return { convexity: this.convexityOf(row), currentFixing: cells.number(row, columns.fixing) };
    const stated =
      cells.word(row, columns.dayCount, DAY_COUNT_WORDS) ?? (instrument === "zero" ? this.titled.dayCount : undefined);
    const dayCount = stated === this.usualDayCount(instrument, tenor) ? undefined : stated;
    if (instrument === "zero") return { compounding: this.compoundingOf(row), dayCount };
    const frequency = instrument === "swap" ? this.frequencyOf?.(row) : undefined;
    return { dayCount, perYear: frequency && frequency !== "annual" ? PAYMENTS_PER_YEAR[frequency] : undefined };
  }

  /** An adjustment is taken off a future's rate. Some vendors list what is added to it, which is mostly below 0. */
  private convexityOf(row: SheetRow): number | undefined {
    const { cells, columns, sample } = this.table;
    const { convexity: column, addedConvexity } = columns;
    const added = cells.number(row, addedConvexity);
    if (added !== undefined) return 0 - added;
    const isBelowZero = (one: SheetRow): boolean => Number(numberIn(rawCell(one, column!))?.point) < 0;
    if (!column || !sample.some(isBelowZero)) return cells.number(row, column);
    const [off, on] = ["convexity", "added_convexity"].map((name) =>
      columnFlag(`${name}_${column.unit ?? "bp"}`, column.title),
    );
    if (!column.given && column.title !== documentedName(column.spec))
      return cells.ask(
        row,
        column,
        "sign",
        `adjustments below 0 could be taken off the futures' rates or added to them: give ${off} or ${on}`,
      );
    cells.note(
      row,
      column,
      `these are taken off the futures' rates, so one below 0 raises its forward: to add them, give ${on}`,
    );
    return cells.number(row, column);
  }

  private usualDayCount(instrument: Kind, tenor = ""): CurveQuote["dayCount"] {
    const { conventions = "plain" } = this.market ?? {};
    const dated = (DATED_CONVENTIONS as Record<string, Conventions | undefined>)[conventions];
    if (instrument === "zero") return dated || parseTenor(tenor) ? "act/365f" : undefined;
    return conventions === "plain-act360" ? "act/360" : dated?.dayCounts[instrument === "swap" ? "swap" : "floating"];
  }

  private compoundingOf(row: SheetRow): CurveQuote["compounding"] {
    const { cells, columns } = this.table;
    const word = cells.word(row, columns.compounding, COMPOUNDING_WORDS) ?? this.titled.compounding;
    if (word === "continuous") return undefined;
    if (word && word !== "compounded") return word;
    const frequency = this.frequencyOf?.(row);
    return word && !frequency
      ? cells.complain(row, columns.compounding!, "expected how often, such as annual")
      : frequency;
  }
}

/** A discount factor with one mark, such as 1,002. None runs into thousands, so that mark is the decimal one. */
function asFactor(row: SheetRow, column: InputColumn): number | undefined {
  const number = numberIn(rawCell(row, column));
  return number?.lone && !number.unit ? number[number.lone] : undefined;
}

/**
 * The quotes of a file with tenors across the top and a row for each day: those of its only row, or of the market's
 * date.
 */
async function quotesAcross(table: InputTable<CurveKey>, market: Dating | undefined): Promise<CurveQuote[]> {
  const { cells, columns, problems } = table;
  const days = await mapRows(table, (row) => row);
  const dated =
    days.length > 1 && market?.date ? days.filter((row) => cells.date(row, columns.end) === market.date) : [];
  const [row, other] = dated.length > 0 ? dated : days;
  if (other)
    problems.add({
      row: other.number,
      message: `each row is a curve, and a run takes one: ${choiceAmong(table, days)}`,
    });
  problems.throwIfAny();
  const day =
    market?.date && columns.end && isTimeText(String(rawCell(row, columns.end))) && cells.date(row, columns.end);
  if (day && day !== market.date)
    cells.note(row, columns.end!, `this curve is of ${day}, and is used as that of ${market.date}`);
  return columnsAcross(table, CURVE.columns.tenor, CURVE.columns.rate).flatMap(({ tenor, value }) => {
    if (cells.cell(row, value) === undefined || NO_QUOTE.test(String(rawCell(row, value)))) return [];
    const own = { ...columns, end: undefined, tenor, rate: value };
    return new QuoteReader({ ...table, columns: own }, market).read(row) ?? [];
  });
}

export async function readCurve(file: string, options: CurveReadOptions = {}): Promise<CurveQuote[]> {
  const table = await openTable(file, CURVE, options);
  const { problems } = table;
  const { market, runLayout } = options as CurveReadOptions & RunReadOptions;
  const reader = new QuoteReader(table, market);
  const all = await (table.header.across.length > 0
    ? quotesAcross(table, market)
    : mapRows(table, (row) => reader.read(row)!));
  // Several curves are refused only where the command line would bootstrap them. A fitted curve may be meant to blend
  // them, and a program may choose among them later.
  const isBootstrapped = !!runLayout && (market?.fit ?? "bootstrap") === "bootstrap";
  if (problems.raised === 0) doubtSeveral(table, all, isBootstrapped, market?.date);
  const quotes = thinnedCurve(table, withoutToday(table, all, market?.date), market?.date);
  if (quotes.length > 0 || problems.raised === 0) for (const problem of checkCurve(quotes)) problems.add(problem);
  if (problems.raised === 0) problems.doubt(curveDoubts(quotes));
  problems.throwIfAny();
  return quotes;
}
