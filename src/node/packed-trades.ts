/**
 * Trades as a few flat arrays, which cross to a thread or a file several times faster than objects do. They come back
 * the same, down to the order of their keys, which a checkpoint knows them by.
 */
import type { Source } from "../errors.js";
import type { Trade } from "../contracts/trade.js";

export interface PackedTrades {
  readonly keys: readonly string[];
  /** For each field of each trade, its key's place times `KINDS` plus its kind; and `END` after each trade. */
  readonly codes: Int32Array;
  /** For each code: a number, or a place in `others`. */
  readonly values: Float64Array;
  readonly others: readonly unknown[];
}

/** A `ROW` is a trade's source: its row, in the file that the latest `FILE` named. */
const [NUMBER, OTHER, ROW, FILE, KINDS] = [0, 1, 2, 3, 4];
const END = -1;

const isRow = (source: Source | undefined): source is Required<Source> =>
  typeof source?.file === "string" && typeof source.row === "number" && Object.keys(source).length === 2;

export function packTrades(trades: readonly Trade[]): PackedTrades {
  const keys = new Map<string, number>();
  const texts = new Map<string, number>();
  const others: unknown[] = [];
  const codes: number[] = [];
  const values: number[] = [];
  const add = (code: number, value: number): void => {
    codes.push(code);
    values.push(value);
  };
  let file: string | undefined;
  for (const trade of trades) {
    for (const key in trade) {
      const value = trade[key as keyof Trade];
      const code = KINDS * (keys.get(key) ?? keys.set(key, keys.size).size - 1);
      if (typeof value === "number") add(code + NUMBER, value);
      else if (typeof value === "string" && key !== "id") {
        add(code + OTHER, texts.get(value) ?? texts.set(value, others.push(value) - 1).get(value)!);
      } else if (key === "source" && isRow(trade.source)) {
        if (trade.source.file !== file) add(code + FILE, others.push(trade.source.file) - 1);
        file = trade.source.file;
        add(code + ROW, trade.source.row);
      } else add(code + OTHER, others.push(value) - 1);
    }
    add(END, 0);
  }
  return { keys: [...keys.keys()], codes: new Int32Array(codes), values: new Float64Array(values), others };
}

export function unpackTrades({ keys, codes, values, others }: PackedTrades): Trade[] {
  const trades: Trade[] = [];
  let trade: Record<string, unknown> = {};
  let file: unknown;
  for (let i = 0; i < codes.length; i++) {
    const kind = codes[i] % KINDS;
    const value = values[i];
    if (codes[i] === END) {
      trades.push(trade as unknown as Trade);
      trade = {};
    } else if (kind === FILE) file = others[value];
    else
      trade[keys[(codes[i] - kind) / KINDS]] =
        kind === NUMBER ? value : kind === ROW ? { file, row: value } : others[value];
  }
  return trades;
}
