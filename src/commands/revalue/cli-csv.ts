import type { TradeResult } from "../../book/figures.js";
import type { Trade } from "../../contracts/trade.js";
import { Spool } from "../../io/writers/spool.js";
import { csvLine, snakeCase, type Cell } from "../../io/writers/csv.js";
import type { Text } from "../../io/writers/file.js";
import { GREEKS } from "../../risk/greeks.js";

type Column = readonly [title: string, cell: (trade: TradeResult) => Cell];
type PlainKey = { [Key in keyof TradeResult]-?: TradeResult[Key] extends Cell ? Key : never }[keyof TradeResult];

const plain = (...keys: PlainKey[]): Column[] => keys.map((key) => [snakeCase(key), (trade) => trade[key]]);

/** The trades' results as CSV, written as they come. The first trade shows which Greeks and scenarios there are. */
export class TradeCsv {
  private priced = false;
  private readonly rows = new Spool();
  private columns: Column[] | undefined;

  constructor(
    private readonly bounded: boolean,
    private lives: boolean,
  ) {}

  /** Makes room for what only some trades have. Call it before the first results. */
  expect(trades: readonly Trade[]): void {
    this.priced ||= trades.some(({ price }) => price !== undefined);
    this.lives ||= trades.some(({ type }) => type === "pass-through");
  }

  add(trades: readonly TradeResult[]): void {
    const columns = (this.columns ??= this.columnsFor(trades[0]));
    this.rows.write(trades.map((trade) => csvLine(columns.map(([, cell]) => cell(trade)))).join(""));
  }

  *text(): Text {
    yield csvLine((this.columns ?? this.columnsFor({})).map(([title]) => title));
    yield* this.rows;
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
        [name, (trade) => trade[name]?.parallel],
        [`${name}_standard_error`, (trade) => trade[name]?.standardError],
      ]),
      ...(first.delta ? plain("effectiveDuration") : []),
      ...(first.gamma ? plain("effectiveConvexity") : []),
      ...Object.keys(first.changes ?? {}).map((name): Column => [`change_${name}`, (trade) => trade.changes?.[name]]),
      ...greeks.flatMap((name) =>
        Object.keys(first[name]?.buckets ?? {}).map((bucket): Column => [
          `${name}_${bucket}`,
          (trade) => trade[name]?.buckets[bucket],
        ]),
      ),
      // These come last, so that the columns before them keep their places.
      ...(this.priced ? plain("yield", "modifiedDuration", "zSpreadBp") : []),
      ...plain("calibrationMiss"),
    ];
  }
}
