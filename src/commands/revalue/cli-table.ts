import type { TradeResult } from "../../book/figures.js";
import type { Trade } from "../../contracts/trade.js";
import { Spool } from "../../io/writers/spool.js";
import { csvLines, csvOf } from "../../io/writers/csv.js";
import type { Text } from "../../io/writers/file.js";
import { snakeCase, type ResultCell, type ColumnKind, type ResultTable } from "../../io/writers/table.js";
import { GREEKS, type GreekName } from "../../risk/greeks.js";

type Column = readonly [title: string, cell: (trade: TradeResult) => ResultCell];
type PlainKey = { [Key in keyof TradeResult]-?: TradeResult[Key] extends ResultCell ? Key : never }[keyof TradeResult];

const plain = (...keys: PlainKey[]): Column[] => keys.map((key) => [snakeCase(key), (trade) => trade[key]]);

const KINDS = new Map<string, ColumnKind>(
  Object.entries({
    id: "text",
    method: "text",
    currency: "text",
    group: "text",
    matured: "flag",
    paths: "count",
  } as const),
);

/** The trades' results, set down as they come. The first trade shows which Greeks and scenarios there are. */
export class TradeTable {
  /** How many trades there are to be. */
  expected = 0;
  private priced = false;
  private readonly rows = new Spool();
  private columns: Column[] | undefined;

  /** Rows wait as CSV if that is what they are for, and otherwise as lines of JSON. */
  constructor(
    private readonly asCsv: boolean,
    private readonly bounded: boolean,
    private lives: boolean,
    /** Under several markets: each Greek's buckets in any of them. */
    private readonly buckets?: (name: GreekName) => string[],
  ) {}

  /**
   * Is shown the trades as they are read, before any result, so that it has the columns that only some of them need.
   */
  expect(trades: readonly Trade[], countSoFar: number): void {
    this.expected = Math.max(this.expected, countSoFar);
    this.priced ||= trades.some(({ price }) => price !== undefined);
    this.lives ||= trades.some(({ type }) => type === "pass-through");
  }

  get width(): number {
    return (this.columns ?? this.columnsFor({})).length;
  }

  add(trades: readonly TradeResult[]): void {
    const columns = (this.columns ??= this.columnsFor(trades[0]));
    const rows = trades.map((trade) => columns.map(([, cell]) => cell(trade)));
    this.rows.write(this.asCsv ? csvLines(rows) : `${JSON.stringify(rows)}\n`);
  }

  *csv(): Text {
    yield* csvOf({ ...this.table(), rows: () => [] });
    yield* this.rows;
  }

  table(): ResultTable {
    const spool = this.rows;
    return {
      name: "trades",
      whole: true,
      columns: (this.columns ?? this.columnsFor({})).map(([name]) => ({ name, kind: KINDS.get(name) ?? "number" })),
      *rows() {
        for (const line of spool.lines())
          yield (JSON.parse(line) as (ResultCell | null)[][]).map((row) => row.map((cell) => cell ?? undefined));
      },
    };
  }

  private columnsFor(first: Partial<TradeResult>): Column[] {
    const greeks = GREEKS.filter((name) => first[name]);
    return [
      ...plain(
        "id",
        "value",
        "standardError",
        "notional",
        "method",
        "group",
        "accrued",
        "matured",
        "calibrationMissBp",
      ),
      ...(first.paths === undefined ? [] : plain("paths")),
      ...(this.bounded ? plain("optionValue", "optionUpperBound", "optionUpperBoundError") : []),
      ...(this.priced ? plain("oasBp", "oasStandardErrorBp") : []),
      ...(this.lives ? plain("averageLife", "averageLifeError") : []),
      ...greeks.flatMap((name): Column[] => [
        [snakeCase(name), (trade) => trade[name]?.parallel],
        [`${snakeCase(name)}_standard_error`, (trade) => trade[name]?.standardError],
      ]),
      ...(first.delta ? plain("effectiveDuration") : []),
      ...(first.gamma ? plain("effectiveConvexity") : []),
      ...Object.keys(first.changes ?? {}).map((name): Column => [`change_${name}`, (trade) => trade.changes?.[name]]),
      ...greeks.flatMap((name) =>
        (this.buckets?.(name) ?? Object.keys(first[name]?.buckets ?? {})).map((bucket): Column => [
          `${name}_${bucket}`,
          (trade) => trade[name]?.buckets[bucket],
        ]),
      ),
      // These come last, so that the columns before them keep their places.
      ...(this.priced ? plain("yield", "modifiedDuration", "zSpreadBp") : []),
      ...plain("calibrationMiss"),
      ...Object.keys(first.changes ?? {}).map((name): Column => [
        `change_${name}_standard_error`,
        (trade) => trade.changeErrors?.[name],
      ]),
      ...(first.currency ? plain("currency") : []),
    ];
  }
}
