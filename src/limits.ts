/** The largest inputs that are accepted. Each is well above what a real book needs; docs/inputs.md lists them. */
export const LIMITS = {
  /** A CSV or TSV file, which is streamed. */
  textFileBytes: 64 * 2 ** 30,
  /** A JSON file or a workbook, which is read whole. */
  wholeFileBytes: 256 * 2 ** 20,
  /** A workbook once unpacked. */
  unpackedBytes: 2 ** 30,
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
  paths: 2 ** 30,
  threads: 1024,
  /** Bad rows listed before a reader stops. */
  problems: 1_000,
} as const;
