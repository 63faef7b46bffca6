/** Swaption volatilities, as a list or a matrix, and flat cap volatilities. */
import type { Problem } from "../../errors.js";
import { checkCapVols, checkVols } from "../../market/check-market.js";
import { volDoubts } from "../../market/sizes.js";
import type { CapVolQuote, VolQuote } from "../../market/types.js";
import { refuseFile } from "../formats/bytes.js";
import { wordsOf, type Column, type TableSpec } from "../table/header.js";
import type { RateUnit, ReadOptions } from "../read-options.js";
import type { Row } from "../formats/sheet.js";
import { mapRows, openTable, type Table } from "../table/table.js";

const VOL_COLUMNS = {
  normalVol: {
    names: "normal_vol_bp normal_volatility bachelier_vol normal bp_vol nvol",
    kind: "rate",
    evidentAbove: 10,
  },
  blackVol: {
    names: "black_vol_pct black_volatility lognormal_vol lognormal_volatility black lognormal",
    kind: "rate",
    evidentAbove: 5,
  },
  vol: { names: "vol_bp volatility implied_vol implied_volatility", kind: "rate" },
  shift: { names: "shift_pct black_shift displacement", kind: "rate" },
} as const;
type VolKey = keyof typeof VOL_COLUMNS;

const SWAPTIONS: TableSpec<VolKey | "expiry" | "tenor" | "offset" | "strike"> = {
  what: "a volatility file",
  tenorsAcross: "optional",
  corner: "expiry",
  columns: {
    expiry: {
      names: "expiry option_expiry expiration option_tenor option_term option_maturity option",
      kind: "time",
      required: true,
    },
    tenor: { names: "tenor swap_tenor underlying_tenor swap_term swap_length underlying term", kind: "time" },
    offset: {
      names: "offset_bp strike_offset strike_spread relative_strike moneyness spread",
      kind: "rate",
      evidentAbove: 10,
    },
    strike: { names: "strike", kind: "text" },
    ...VOL_COLUMNS,
  },
};

const CAPS: TableSpec<VolKey | "maturity" | "strike"> = {
  what: "a file of cap volatilities",
  columns: {
    maturity: { names: "maturity tenor term cap_maturity cap_tenor expiry", kind: "time", required: true },
    strike: { names: "strike_pct cap_rate rate", kind: "rate" },
    ...VOL_COLUMNS,
  },
};

interface VolColumn {
  readonly key: "normalVol" | "blackVol";
  readonly column: Column;
}

/** A column whose own name does not say what its volatilities are: a flag or the table's titles must. */
function unnamed(table: Table<VolKey>, column: Column, { volUnit }: ReadOptions): VolColumn {
  const { header } = table;
  const words = [header.above, table.sheet.name ?? "", header.row.cells.find((cell) => cell !== "") ?? ""]
    .map(wordsOf)
    .join(" ");
  const only = <T>(...found: (T | false)[]): T | undefined =>
    found.filter(Boolean).length === 1 ? (found.find(Boolean) as T) : undefined;
  const [flagKind, flagUnit] = volUnit?.split("-") ?? [];
  const unit = (column.unit ??
    flagUnit ??
    only(
      /\bbps?\b|basis points/.test(words) && "bp",
      /\bpct\b|percent/.test(words) && "pct",
      /decimal/.test(words) && "decimal",
    )) as RateUnit | undefined;
  const kind =
    flagKind ??
    only(/(?<!log )\bnormal|bachelier/.test(words) && "normal", /black|log ?normal/.test(words) && "black") ??
    (unit === "bp" ? "normal" : undefined);
  if (!kind) {
    const place =
      header.tenors.length > 0
        ? "put normal_vol_bp or black_vol_pct in the corner of the matrix"
        : "name the column normal_vol_bp or black_vol_pct";
    refuseFile(
      table.file,
      `its volatilities could be normal or Black ones: ${place}, or give --vol-unit normal-bp or --vol-unit black-pct`,
      header.row.number || undefined,
    );
  }
  const key = kind === "normal" ? "normalVol" : "blackVol";
  return { key, column: { ...column, unit, spec: VOL_COLUMNS[key] } };
}

/** Reads the volatility of a row in a list. */
function volReader(
  table: Table<VolKey>,
  options: ReadOptions,
): (row: Row) => Pick<VolQuote, "normalVol" | "blackVol" | "shift"> {
  const { columns, cells } = table;
  const named = (["normalVol", "blackVol"] as const).flatMap((key) =>
    columns[key] ? [{ key, column: columns[key] }] : [],
  );
  if (named.length === 0 && !columns.vol)
    refuseFile(table.file, "expected a column normal_vol_bp or black_vol_pct", table.header.row.number || undefined);
  const sources = named.length > 0 ? named : [unnamed(table, columns.vol!, options)];
  const all = [...sources, { key: "shift" as const, column: columns.shift }];
  return (row) => {
    const values: Partial<Record<"normalVol" | "blackVol" | "shift", number>> = {};
    for (const { key, column } of all) {
      const value = cells.number(row, column);
      if (value !== undefined) values[key] = value;
    }
    return values;
  };
}

function checked<Q extends VolQuote | CapVolQuote>(
  { problems, file }: Table<string>,
  quotes: Q[],
  check: (quotes: Q[]) => Problem[],
): Q[] {
  for (const problem of check(quotes)) problems.add(problem);
  if (problems.raised === 0) problems.doubt(volDoubts(quotes));
  problems.throwIfAny();
  return quotes.length > 0 ? quotes : refuseFile(file, "it holds no volatilities");
}

const isAtTheMoney = (row: Row, column: Column | undefined): boolean =>
  !!column && /^\s*atmf?\s*$/i.test(String(row.cells[column.index]));

export async function readVols(file: string, options: ReadOptions = {}): Promise<VolQuote[]> {
  const table = await openTable(file, SWAPTIONS, options);
  const { cells, columns, header } = table;
  const pointOf = (row: Row): Pick<VolQuote, "expiry" | "offset" | "source"> => {
    if (!columns.offset && !isAtTheMoney(row, columns.strike) && cells.text(row, columns.strike)) {
      cells.complain(row, columns.strike!, "expected strikes as a column offset_bp: the strike less the forward");
    }
    const offset = isAtTheMoney(row, columns.offset) ? 0 : (cells.number(row, columns.offset) ?? 0);
    return { expiry: cells.tenor(row, columns.expiry)!, offset, source: { file, row: row.number } };
  };
  if (header.tenors.length === 0) {
    if (!columns.tenor)
      refuseFile(
        file,
        "expected a column tenor, or a matrix with expiries down and tenors such as 5Y across",
        header.row.number || undefined,
      );
    const tenor = { ...columns.tenor, spec: { ...columns.tenor.spec, required: true } };
    const volOf = volReader(table, options);
    return checked(
      table,
      await mapRows(table, (row) => Object.assign(pointOf(row), { tenor: cells.tenor(row, tenor)! }, volOf(row))),
      checkVols,
    );
  }
  if (/^(swap|tenor|underlying)/.test(wordsOf(columns.expiry!.title))) {
    refuseFile(
      file,
      "expected a matrix with expiries down and tenors across, found tenors down: transpose it",
      header.row.number || undefined,
    );
  }
  // A tenor that is misspelt would take its whole column with it.
  const lost = header.unknown.find((title) => /^\d/.test(title));
  if (lost)
    refuseFile(
      file,
      `expected a tenor such as 5Y above each column of the matrix, found ${JSON.stringify(lost)}`,
      header.row.number || undefined,
    );
  const across = header.tenors.map((column) => ({ tenor: column.tenor, ...unnamed(table, column, options) }));
  const rows = await mapRows(table, (row) => {
    const point = pointOf(row);
    const shift = cells.number(row, columns.shift);
    return across.flatMap(({ tenor, key, column }): VolQuote[] => {
      const vol = cells.number(row, column);
      return vol === undefined ? [] : [{ ...point, tenor, [key]: vol, ...(shift !== undefined && { shift }) }];
    });
  });
  return checked(table, rows.flat(), checkVols);
}

export async function readCapVols(file: string, options: ReadOptions = {}): Promise<CapVolQuote[]> {
  const table = await openTable(file, CAPS, options);
  const { cells, columns } = table;
  const volOf = volReader(table, options);
  const quotes = await mapRows(table, (row) => ({
    maturity: cells.tenor(row, columns.maturity)!,
    strike: isAtTheMoney(row, columns.strike) ? undefined : cells.number(row, columns.strike),
    ...volOf(row),
    source: { file, row: row.number },
  }));
  return checked(table, quotes, checkCapVols);
}
