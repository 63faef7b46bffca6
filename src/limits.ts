/** The largest inputs that are accepted. Each is well above what a real book needs; docs/inputs.md lists them. */
export const LIMITS = {
  /** A CSV, TSV or Parquet file, which is streamed. */
  textFileBytes: 64 * 2 ** 30,
  /** A JSON file or a workbook, which is read whole. */
  wholeFileBytes: 256 * 2 ** 20,
  /** A workbook, or what is read of one row group of Parquet, once unpacked. */
  unpackedBytes: 2 ** 30,
  rowGroupValues: 2 ** 26,
  parquetFooterBytes: 64 * 2 ** 20,
  /** To decode a row group's column, with one more for each MiB and each million values. */
  parquetSeconds: 5,
  /** Of Parquet, or the keys of JSON's objects. */
  columns: 1_000,
  jsonDepth: 32,
  configBytes: 2 ** 20,
  /** A written sheet's rows below its header, and its columns: Excel's own limits. */
  sheetRows: 2 ** 20 - 1,
  sheetColumns: 2 ** 14,
  cellCharacters: 2 ** 15 - 1,
  /** So that a sheet stays below the 4 GiB of a plain zip. */
  sheetCells: 2 ** 26,
  lineCharacters: 2 ** 20,
  /** Rows of a curve file. */
  curveQuotes: 2_000,
  /** Rows of a volatility, scenario, bin or history file. */
  tableRows: 1_000_000,
  /** How far from today a trade or a quote may start or end. */
  termYears: 150,
  firstYear: 1900,
  lastYear: 2250,
  notional: 1e18,
  /** Of a scenario's speeds and defaults. */
  multiplier: 20,
  /** How late borrowers may see the market's mortgage rate. */
  lagMonths: 24,
  paths: 2 ** 30,
  threads: 1024,
  /** Of all the groups of `cashflows` together. */
  flowBuckets: 400_000,
  /** Of an exposure profile, and of all the trades together. */
  exposureDates: 4_000,
  exposureValues: 4_000_000,
  /** Of the loans with a yearly allowance together. Each takes a table of 21 kB. */
  allowanceDates: 25_000,
  /** Bad rows listed before a reader stops. */
  problems: 1_000,
} as const;
