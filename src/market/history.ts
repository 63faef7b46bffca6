/** Par rates by day, as decimals. */
export interface History {
  /** YYYY-MM-DD, ascending. Days with no rate at all are left out. */
  readonly dates: readonly string[];
  /** Ascending. */
  readonly tenors: readonly string[];
  /** By date, then by tenor; undefined where there was no quote. */
  readonly rates: readonly (readonly (number | undefined)[])[];
}
