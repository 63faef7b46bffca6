/**
 * Trades as a few flat arrays, which cross to a thread or a file several times faster than objects do. They come back
 * the same, down to the order of their keys, which a checkpoint knows them by.
 */
import { deserialize, serialize } from "node:v8";
import { compileFunction } from "node:vm";
import type { Trade } from "../contracts/trade.js";
import type { Source } from "../errors.js";
import { memoised } from "../math/memoised.js";
import { mayBeDate } from "../math/text-map.js";

export interface PackedTrades {
  /** Each list of keys that some trade has, as the source of an object that takes its values from the lists below. */
  readonly shapes: readonly { readonly literal: string; readonly width: number }[];
  /** For each trade, its shape's place and then its `width` values: each a number, or a place in `others`. */
  readonly values: Float64Array;
  readonly others: readonly unknown[];
}

/** How a field is packed. A `row` is the trade's `source`, which takes two values: its file and its row. */
type Kind = "number" | "other" | "row";

const READS: Readonly<Record<Kind, string>> = {
  number: "values[at++]",
  other: "others[values[at++]]",
  row: "{ file: others[values[at++]], row: values[at++] }",
};

/** A trade's keys so far: a node in the tree of all that have been seen. */
class Shape {
  /** Its place in the packed `shapes`, or −1 until some trade has exactly these keys. */
  place = -1;
  /** The text that its last key had most recently, which mostly comes again, and its place in `others`. */
  lastText: string | undefined;
  lastPlace = 0;
  private readonly longer: Shape[] = [];

  constructor(
    readonly fields = "",
    private readonly key = "",
    private readonly kind?: Kind,
  ) {}

  with(key: string, kind: Kind): Shape {
    for (const shape of this.longer) if (shape.key === key && shape.kind === kind) return shape;
    const shape = new Shape(`${this.fields}${JSON.stringify(key)}: ${READS[kind]}, `, key, kind);
    this.longer.push(shape);
    return shape;
  }
}

const isRow = (source: Source | undefined): source is Required<Source> =>
  typeof source?.file === "string" && typeof source.row === "number" && Object.keys(source).length === 2;

/** Where the values are gathered. It grows to the most that were ever packed at once. */
let room = new Float64Array(1024);

function put(at: number, value: number): void {
  if (at === room.length) {
    const full = room;
    room = new Float64Array(2 * full.length);
    room.set(full);
  }
  room[at] = value;
}

export function packTrades(trades: Iterable<Trade>): PackedTrades {
  const empty = new Shape();
  const shapes: { literal: string; width: number }[] = [];
  const others: unknown[] = [];
  const texts = new Map<string, number>();
  const placeOfOther = (value: unknown): number => others.push(value) - 1;
  function placeOfText(text: string, shape: Shape): number {
    if (text !== shape.lastText) {
      if (!texts.has(text)) texts.set(text, placeOfOther(text));
      shape.lastText = text;
      shape.lastPlace = texts.get(text)!;
    }
    return shape.lastPlace;
  }

  let at = 0;
  for (const trade of trades) {
    const head = at;
    put(at++, 0);
    let shape = empty;
    for (const key in trade) {
      const value = trade[key as keyof Trade];
      if (typeof value === "number") {
        shape = shape.with(key, "number");
        put(at++, value);
      } else if (key === "source" && isRow(trade.source)) {
        shape = shape.with(key, "row");
        put(at++, placeOfText(trade.source.file, shape));
        put(at++, trade.source.row);
      } else {
        shape = shape.with(key, "other");
        const repeats = typeof value === "string" && key !== "id" && !mayBeDate(value);
        put(at++, repeats ? placeOfText(value, shape) : placeOfOther(value));
      }
    }
    if (shape.place < 0) shape.place = shapes.push({ literal: `{ ${shape.fields}}`, width: at - head - 1 }) - 1;
    room[head] = shape.place;
  }
  return { shapes, values: room.slice(0, at), others };
}

type Maker = (values: Float64Array, at: number, others: readonly unknown[]) => Trade;

/**
 * A literal is made far faster than an object that gains its keys one by one, and past 19 keys it is read faster too.
 */
const makerOf = memoised((literal) => compileFunction(`return ${literal};`, ["values", "at", "others"]) as Maker);

export function unpackTrades({ shapes, values, others }: PackedTrades): Trade[] {
  const makers = shapes.map(({ literal }) => makerOf(literal));
  const trades: Trade[] = [];
  for (let at = 0; at < values.length; at += 1 + shapes[values[at]].width)
    trades.push(makers[values[at]](values, at + 1, others));
  return trades;
}

/** The last list that came from bytes, so that one on its way from a thread to the spool is packed only once. */
let latest: { trades: readonly Trade[]; bytes: Uint8Array } | undefined;

export const bytesOfTrades = (trades: readonly Trade[]): Uint8Array =>
  latest?.trades === trades ? latest.bytes : serialize(packTrades(trades));

export function tradesOfBytes(bytes: Uint8Array): readonly Trade[] {
  latest = { trades: unpackTrades(deserialize(bytes) as PackedTrades), bytes };
  return latest.trades;
}
