/** Some thousands of loan-by-month records, by column. Every array has the same length. */
export interface LoanRecords {
  /** A hash of the loan's id: the same in each of its records, and evenly spread over 0 to 2³². */
  readonly loan: Uint32Array;
  /** A month as YYYYMM, or the file's own count of periods, which is below 10,000. */
  readonly period: Int32Array;
  /** The balance at the start of the period. NaN where the cell is empty. */
  readonly balance: Float64Array;
  /** The amount prepaid in the period. 0 where the cell is empty. */
  readonly prepaid: Float64Array;
  /** As decimals. */
  readonly rate: Float64Array;
  /** Whether `rate` holds the incentive, or the contract rate that a market rate must still be taken from. */
  readonly rateKind: "incentive" | "contract";
  /** The loan's age in the record's month. NaN where it is not known. */
  readonly ageMonths?: Float64Array;
  /** Each record's place in `names`. Later chunks may add names, and never reorder them. */
  readonly group?: { readonly index: Uint16Array; readonly names: readonly string[] };
  /** Where the records say why loans ended: how many of these defaulted, and on what balance. */
  readonly defaults?: { readonly count: number; readonly balance: number };
}

/** The most groups that records may fall into. */
export const MAX_GROUPS = 1000;
