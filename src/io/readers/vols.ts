/** Swaption and flat cap volatilities, as lists or as matrices. */
import type { Problem } from "../../errors.js";
import { checkCapVols, checkVols } from "../../market/check-market.js";
import { parseTenor } from "../../market/dates/tenor.js";
import { volDoubts } from "../../market/sizes.js";
import type { CapVolQuote, VolQuote } from "../../market/types.js";
import { medianOf } from "../../math/statistics.js";
import { refuseFile } from "../formats/bytes.js";
import type { SheetRow } from "../formats/sheet.js";
import type { RateUnit, ReadOptions } from "../read-options.js";
import { columnFlag, ignoreFlag } from "../table/advice.js";
import { rawCell, requiring, textIn, type InputColumn } from "../table/columns.js";
import { rowOfHeader } from "../table/header.js";
import { numberIn } from "../table/number-text.js";
import { mapRows, openParts, openTable, type InputTable } from "../table/table.js";
import { wordsOf } from "../table/titles.js";
import {
  ATM,
  CAPS,
  isAtm,
  offsetsOf,
  SWAPTIONS,
  VOL_COLUMNS,
  VOL_TYPES,
  type SwaptionKey,
  type VolKey,
} from "./vol-columns.js";

interface VolColumn {
  readonly key: "normalVol" | "blackVol";
  readonly column: InputColumn;
}

/** A table of swaptions or of caps. */
type VolTable = Omit<InputTable<string>, "columns"> & Pick<InputTable<VolKey>, "columns">;

type Volatility = Pick<VolQuote, "normalVol" | "blackVol" | "shift">;

const refuseHeader = ({ file, header }: InputTable<string>, message: string): never =>
  refuseFile(file, message, rowOfHeader(header));

/** The sizes that are usual for normal volatilities in bp, and not for Black ones in percent. */
const NORMAL_SIZES = { from: 55, to: 300 };

/**
 * Whether a matrix's volatilities have the size of normal ones in bp. A terminal's screen of smiles gives no unit, so
 * there that is assumed, with a warning.
 */
function looksNormal({ header, sample, problems }: VolTable): boolean {
  const numbers = sample.flatMap((row) => header.across.map((column) => numberIn(rawCell(row, column))));
  const sizes = numbers.flatMap((number) => (number && !number.unit ? Math.min(number.point, number.comma) : []));
  const typical = sizes.length > 0 ? medianOf(sizes) : NaN;
  if (!(typical > NORMAL_SIZES.from && typical < NORMAL_SIZES.to)) return false;
  const message =
    "its volatilities have no unit, and by their size are taken as normal ones in bp: --vol-unit normal-bp confirms that, and black-pct changes it";
  problems.warn({ message });
  return true;
}

/** A column whose own name does not say what its volatilities are: a flag or the table's titles must. */
function unnamed(table: VolTable, column: InputColumn, { volUnit }: ReadOptions, ofSmiles = false): VolColumn {
  const { header } = table;
  const sheet = table.isPart ? "" : (table.sheet.name ?? "");
  const corner = header.row.cells.find((cell, i) => cell !== "" && !header.across.some(({ index }) => index === i));
  const words = [header.above, sheet, corner ?? ""].map(wordsOf).join(" ");
  const only = <T>(...found: (T | false)[]): T | undefined =>
    found.filter(Boolean).length === 1 ? (found.find(Boolean) as T) : undefined;
  const [flagKind, flagUnit] = volUnit?.split("-") ?? [];
  let unit = (column.unit ??
    flagUnit ??
    only(
      /\bbps?\b|basis points/.test(words) && "bp",
      /\bpct\b|percent/.test(words) && "pct",
      /decimal/.test(words) && "decimal",
    )) as RateUnit | undefined;
  const { volType } = table.columns;
  const named =
    flagKind ??
    (volType && table.sample[0] && table.cells.word(table.sample[0], volType, VOL_TYPES)) ??
    only(/(?<!log )\bnormal|bachelier/.test(words) && "normal", /black|log ?normal/.test(words) && "black");
  if (!named && !unit && ofSmiles && looksNormal(table)) unit = "bp";
  const kind = named ?? (unit === "bp" ? "normal" : undefined);
  if (!kind) {
    const place =
      header.across.length > 0
        ? "put normal_vol_bp or black_vol_pct in the corner of the matrix"
        : "name the column normal_vol_bp or black_vol_pct";
    refuseHeader(
      table,
      `its volatilities could be normal or Black ones: ${place}, or give --vol-unit normal-bp or --vol-unit black-pct`,
    );
  }
  const key = kind === "normal" ? "normalVol" : "blackVol";
  return { key, column: { ...column, unit, spec: VOL_COLUMNS[key] } };
}

function checkVolType({ cells, columns }: VolTable, row: SheetRow, read: readonly VolColumn[]): void {
  const stated = cells.word(row, columns.volType, VOL_TYPES);
  if (stated && !read.some(({ key }) => key.startsWith(stated)))
    cells.complain(
      row,
      columns.volType!,
      `this quote is ${stated}, and its column is read as ${read[0].key.replace("Vol", "")}: give each kind its own column, or correct --vol-unit`,
    );
}

/** Reads the volatility of a row in a list. */
function listReader(table: VolTable, options: ReadOptions): (row: SheetRow) => Volatility {
  const { columns, cells } = table;
  const named = (["normalVol", "blackVol"] as const).flatMap((key) =>
    columns[key] ? [{ key, column: columns[key] }] : [],
  );
  const sources = named.length > 0 ? named : [unnamed(table, columns.vol!, options)];
  const all = [...sources, { key: "shift" as const, column: columns.shift }];
  return (row) => {
    checkVolType(table, row, sources);
    const values: Partial<Record<keyof Volatility, number>> = {};
    for (const { key, column } of all) {
      const value = cells.number(row, column);
      if (value !== undefined) values[key] = value;
    }
    return values;
  };
}

/**
 * Reads the volatilities of a row in a matrix, each with its heading. Where the headings are strikes, a unit in one is
 * the strike's and not the volatility's.
 */
function matrixReader(
  table: VolTable,
  options: ReadOptions,
  of: "tenor" | "strike",
): (row: SheetRow) => [string, Volatility][] {
  const { cells, columns, header } = table;
  // A heading that is misspelt would take its whole column with it.
  const lost = header.unknown.find(({ title }) => /^[-+]?\d/.test(title))?.title;
  if (lost) {
    const example = of === "tenor" ? "a tenor such as 5Y" : "a strike or an offset like the others";
    refuseHeader(
      table,
      `expected ${example} above each column of the matrix, found ${JSON.stringify(lost)}: correct it, or give ${ignoreFlag(lost)}`,
    );
  }
  const across = header.across.map((column) => ({
    heading: column.heading,
    ...unnamed(
      table,
      of === "tenor" ? column : { ...column, unit: undefined },
      options,
      of === "strike" || table.isPart,
    ),
  }));
  return (row) => {
    checkVolType(table, row, across);
    const shift = cells.number(row, columns.shift);
    return across.flatMap(({ heading, key, column }): [string, Volatility][] => {
      const vol = cells.number(row, column);
      return vol === undefined ? [] : [[heading, { [key]: vol, ...(shift !== undefined && { shift }) }]];
    });
  };
}

function checkedQuotes<Q extends VolQuote | CapVolQuote>(
  { problems, file }: InputTable<string>,
  quotes: Q[],
  check: (quotes: Q[]) => Problem[],
): Q[] {
  for (const problem of check(quotes)) problems.add(problem);
  if (problems.raised === 0) problems.doubt(volDoubts(quotes));
  problems.throwIfAny();
  return quotes.length > 0 ? quotes : refuseFile(file, "it holds no volatilities");
}

/** A cap and a floor, or a payer and a receiver, may each have a row with the same quote. */
function withoutRepeats<Q extends VolQuote | CapVolQuote>(quotes: readonly Q[]): Q[] {
  const seen = new Set<string>();
  return quotes.filter((quote) => {
    const terms = JSON.stringify({ ...quote, source: undefined });
    const isFirst = !seen.has(terms);
    seen.add(terms);
    return isFirst;
  });
}

const isAtTheMoney = (row: SheetRow, column: InputColumn | undefined): boolean =>
  !!column && isAtm(String(rawCell(row, column)));

/**
 * If the median quote away from the money is below this share of the one at the money, such quotes are spreads over it.
 */
const SPREAD_SHARE = 0.3;

function withSpreadsAdded({ problems }: VolTable, smiles: readonly VolQuote[][]): VolQuote[] {
  const volOf = (quote?: VolQuote): number => quote?.normalVol ?? quote?.blackVol ?? NaN;
  const levels = smiles.map((smile) => volOf(smile.find(({ offset }) => offset === 0)));
  const shares = smiles.flatMap((smile, i) =>
    smile.filter(({ offset }) => offset !== 0).map((quote) => volOf(quote) / levels[i]),
  );
  if (shares.length === 0 || shares.some(Number.isNaN) || medianOf(shares) >= SPREAD_SHARE) return smiles.flat();
  problems.warn({ message: "the quotes away from the money are far below it, and are taken as spreads over it" });
  return smiles.flatMap((smile, i) =>
    smile.map((quote) =>
      quote.offset === 0
        ? quote
        : { ...quote, [quote.normalVol === undefined ? "blackVol" : "normalVol"]: levels[i] + volOf(quote) },
    ),
  );
}

/** A row for each expiry and tenor, which may share a cell as `1Yx5Y`, with offsets across. */
async function smiles(table: InputTable<SwaptionKey>, options: ReadOptions): Promise<VolQuote[]> {
  const { cells, columns, file } = table;
  const volsOf = matrixReader(table, options, "strike");
  const rows = await mapRows(table, (row) => {
    const pair = /^(\d+ ?[a-z]+?) ?(?:[x×/_ -]|into)? ?(\d+ ?[a-z]+)$/i.exec(textIn(row, columns.expiry!));
    if (!columns.tenor && !pair)
      refuseHeader(
        table,
        "expected a column tenor beside the expiry, or both in one cell as 1Yx5Y: give --column tenor=HEADER, or --set vols.tenor=10Y",
      );
    const [expiry, tenor] = columns.tenor
      ? [cells.tenor(row, columns.expiry)!, cells.tenor(row, requiring(columns.tenor))!]
      : pair!.slice(1).map((text) => cells.tenor(row, columns.expiry, text)!);
    return volsOf(row).map(([offset, vol]) => ({
      expiry,
      tenor,
      offset: Number(offset),
      ...vol,
      source: { file, row: row.number },
    }));
  });
  return withSpreadsAdded(table, rows);
}

/** `partOffset` is that of a sheet which is named for its offset. */
async function swaptionVols(table: InputTable<SwaptionKey>, options: ReadOptions, partOffset = 0): Promise<VolQuote[]> {
  const { cells, columns, header, file } = table;
  const pointOf = (row: SheetRow): Pick<VolQuote, "expiry" | "offset" | "source"> => {
    if (!columns.offset && !isAtTheMoney(row, columns.strike) && cells.text(row, columns.strike)) {
      const mapped = columnFlag("offset_bp", columns.strike!.title);
      cells.ask(
        row,
        columns.strike!,
        "strikes",
        `expected strikes as a column offset_bp: the strike less the forward. If they are that, give ${mapped}. ` +
          `If the quotes may stand for those at the money, give ${ignoreFlag(columns.strike!.title)}`,
      );
    }
    const offset = isAtTheMoney(row, columns.offset) ? 0 : (cells.number(row, columns.offset) ?? partOffset);
    return { expiry: cells.tenor(row, columns.expiry)!, offset, source: { file, row: row.number } };
  };
  if (header.across.length === 0) {
    const tenor = requiring(columns.tenor!);
    const volOf = listReader(table, options);
    return mapRows(table, (row) => Object.assign(pointOf(row), { tenor: cells.tenor(row, tenor)! }, volOf(row)));
  }
  if (!parseTenor(header.across[0].heading)) return smiles(table, options);
  if (!columns.expiry!.given && /^(swap|tenor|underlying)/.test(wordsOf(columns.expiry!.title)))
    refuseHeader(
      table,
      `expected a matrix with expiries down and tenors across, found tenors down: transpose it, or if these are expiries give ${columnFlag("expiry", columns.expiry!.title)}`,
    );
  const volsOf = matrixReader(table, options, "tenor");
  const rows = await mapRows(table, (row) => {
    const point = pointOf(row);
    return volsOf(row).map(([tenor, vol]) => ({ ...point, tenor, ...vol }));
  });
  return rows.flat();
}

export async function readVols(file: string, options: ReadOptions = {}): Promise<VolQuote[]> {
  const parts = await openParts(file, SWAPTIONS, options);
  const quotes: VolQuote[][] = [];
  for (const table of parts) {
    // A sheet's name is known here to be an offset. The "+100" makes `offsetsOf` take one that has no sign.
    const [offset] = table.isPart ? offsetsOf([table.sheet.name!, "+100"]) : [];
    quotes.push(await swaptionVols(table, options, offset));
    if (parts.length > 1) table.problems.throwIfAny();
  }
  return checkedQuotes(parts[0], withoutRepeats(quotes.flat()), checkVols);
}

export async function readCapVols(file: string, options: ReadOptions = {}): Promise<CapVolQuote[]> {
  const table = await openTable(file, CAPS, options);
  const { cells, columns, header } = table;
  const volOf = header.across.length === 0 && listReader(table, options);
  const volsOf = volOf ? undefined : matrixReader(table, options, "strike");
  const rows = await mapRows(table, (row): CapVolQuote[] => {
    const maturity = cells.tenor(row, columns.maturity)!;
    const source = { file, row: row.number };
    if (!volOf)
      return volsOf!(row).map(([strike, vol]) => ({
        maturity,
        strike: strike === ATM ? undefined : Number(strike),
        ...vol,
        source,
      }));
    const strike = isAtTheMoney(row, columns.strike) ? undefined : cells.number(row, columns.strike);
    return [{ maturity, strike, ...volOf(row), source }];
  });
  return checkedQuotes(table, withoutRepeats(rows.flat()), checkCapVols);
}
