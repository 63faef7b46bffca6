/** Parquet as rows, a row group at a time. */
import { isUtf8 } from "node:buffer";
import { stat } from "node:fs/promises";
import { asyncBufferFromFile, parquetMetadataAsync, parquetRead, parquetSchema } from "hyparquet";
import type { AsyncBuffer, Compressors, FileMetaData, RowGroup, SchemaElement } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { InputError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { allBytes, mebibytes, refuseFile } from "./bytes.js";
import type { ReadOptions } from "../read-options.js";
import { withTimeLimit } from "./time-limit.js";
import { CHUNK_ROWS, SAMPLE_ROWS, type Cell, type SheetRow, type Sheet } from "./sheet.js";
import { fixed } from "../../math/figure-text.js";

const DAY_MS = 86_400_000;

async function bufferOf(file: string): Promise<AsyncBuffer> {
  if ((await stat(file)).isFile()) return asyncBufferFromFile(file);
  const bytes = await allBytes(file);
  return { byteLength: bytes.length, slice: (start, end) => new Uint8Array(bytes.subarray(start, end)).buffer };
}

/** A page states its own size, which is held to the limit before that much is set aside. */
const LIMITED: Compressors = Object.fromEntries(
  Object.entries(compressors).map(([codec, unpack]) => [
    codec,
    (bytes: Uint8Array, length: number) => {
      if (length > LIMITS.unpackedBytes) throw new Error(`a page unpacks to ${mebibytes(length)}`);
      return unpack(bytes, length);
    },
  ]),
);

async function metadataOf(file: string, buffer: AsyncBuffer): Promise<FileMetaData> {
  const end = Buffer.from(await buffer.slice(Math.max(0, buffer.byteLength - 8)));
  if (end.toString("latin1", 4) !== "PAR1") throw new Error("it is cut short, or encrypted");
  if (end.readUInt32LE() > LIMITS.parquetFooterBytes)
    refuseFile(file, `its footer is larger than the limit of ${mebibytes(LIMITS.parquetFooterBytes)}`);
  return parquetMetadataAsync(buffer);
}

function sizeOf({ columns, num_rows }: RowGroup, names: readonly string[]): { values: number; bytes: number } {
  const chunks = columns.flatMap(({ meta_data: chunk }) =>
    chunk && names.includes(chunk.path_in_schema[0]) ? [chunk] : [],
  );
  const places = chunks.flatMap((chunk) => [
    chunk.data_page_offset,
    chunk.dictionary_page_offset ?? 0,
    chunk.total_compressed_size,
  ]);
  if (!places.every((place) => Number.isSafeInteger(Number(place)) && place >= 0))
    throw new Error("its footer is damaged");
  const values = chunks.reduce((sum, chunk) => sum + Math.max(Number(chunk.num_values), Number(num_rows)), 0);
  const bytes = chunks.reduce((sum, chunk) => sum + Number(chunk.total_uncompressed_size), 0);
  return { values, bytes };
}

/** Refuses a row group whose wanted columns are too large to hold in memory at once. */
function checkGroup(file: string, group: RowGroup, names: readonly string[]): void {
  const { values, bytes } = sizeOf(group, names);
  if (values > LIMITS.rowGroupValues || bytes > LIMITS.unpackedBytes)
    refuseFile(
      file,
      `a row group has ${fixed(values, 0)} values in ${mebibytes(bytes)}, and the limits are ${fixed(LIMITS.rowGroupValues, 0)} and ${mebibytes(LIMITS.unpackedBytes)}: write it with smaller row groups`,
    );
}

/** The shortest decimal that a 32-bit float stands for, so that 4.1 is not 4.0999999. */
function fromSingle(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

const integerOf = (bytes: Uint8Array): bigint =>
  BigInt.asIntN(8 * bytes.length, BigInt(`0x${Buffer.from(bytes).toString("hex")}`));

const wholeCell = (value: bigint): Cell => (Number.isSafeInteger(Number(value)) ? Number(value) : String(value));

/** A Parquet interval as a tenor. It is stored as months, days and milliseconds, and the last are dropped. */
function intervalText(bytes: Uint8Array): string {
  const [months, days] = [0, 4].map((at) => Buffer.from(bytes).readUInt32LE(at));
  return `${months > 0 ? `${months}M` : ""}${days > 0 || months === 0 ? `${days}D` : ""}`;
}

/**
 * Our own reader for the two types that `hyparquet` mishandles: it rounds a long decimal, which is mostly an id, and
 * refuses an interval. Their type is taken off `element`, so that it hands over the stored bytes.
 */
function ownReader(element: SchemaElement): ((stored: unknown) => Cell) | undefined {
  const { converted_type: kind, scale = 0, precision = 0, type } = element;
  if (kind !== "INTERVAL" && (kind !== "DECIMAL" || precision <= 15 || type === "BYTE_ARRAY")) return undefined;
  delete element.converted_type;
  delete element.logical_type;
  if (kind === "INTERVAL") return (stored) => intervalText(stored as Uint8Array);
  const one = 10n ** BigInt(scale);
  return (stored) => {
    const digits = stored instanceof Uint8Array ? integerOf(stored) : BigInt(stored as bigint);
    return digits % one === 0n ? wholeCell(digits / one) : Number(`${digits}e-${scale}`);
  };
}

const bytesText = (bytes: Uint8Array): string =>
  isUtf8(bytes) ? Buffer.from(bytes).toString().replace(/\0+$/, "") : Buffer.from(bytes).toString("hex");

/**
 * Turns a column's values into cells. `onTime` is called for a timestamp that is not midnight in UTC, since its date
 * then depends on the time zone.
 */
function cellMaker(element: SchemaElement, onTime: () => void): (value: unknown) => Cell {
  const read = ownReader(element);
  const { type, logical_type: logical } = element;
  const zoned = type === "INT96" || (logical?.type === "TIMESTAMP" && logical.isAdjustedToUTC);
  const dates = new Map<number, string>();
  return (value) => {
    if (value === null || value === undefined) return "";
    if (read) return read(value);
    if (typeof value === "string") return value;
    if (typeof value === "number") return Number.isNaN(value) ? "" : type === "FLOAT" ? fromSingle(value) : value;
    if (typeof value === "bigint") return wholeCell(value);
    if (value instanceof Uint8Array) return bytesText(value);
    if (!(value instanceof Date)) return JSON.stringify(value, plainValue);
    // A database's infinity is the largest count that the type holds.
    if (!(Math.abs(value.getUTCFullYear()) <= 9999)) return "infinity";
    if (zoned && value.getTime() % DAY_MS !== 0) onTime();
    const day = Math.floor(value.getTime() / DAY_MS);
    if (!dates.has(day)) dates.set(day, value.toISOString().slice(0, 10));
    return dates.get(day)!;
  };
}

/**
 * For `JSON.stringify` of a nested value, such as a schedule: a big integer becomes a number, and a midnight a date.
 */
const plainValue = (_: string, value: unknown): unknown =>
  typeof value === "bigint" ? Number(value) : typeof value === "string" ? value.replace(/T00:00:00\.000Z$/, "") : value;

export async function parquetSheets(file: string, { warn }: ReadOptions): Promise<Sheet[]> {
  async function unlessDamaged<T>(read: () => Promise<T>): Promise<T> {
    try {
      return await read();
    } catch (error) {
      if (error instanceof InputError) throw error;
      return refuseFile(file, `the Parquet file cannot be read (${(error as Error).message}): write it again`);
    }
  }
  const buffer = await unlessDamaged(() => bufferOf(file));
  const metadata = await unlessDamaged(() => metadataOf(file, buffer));
  const elements = await unlessDamaged(async () => parquetSchema(metadata).children.map(({ element }) => element));
  if (elements.length > LIMITS.columns)
    refuseFile(file, `it has more than ${fixed(LIMITS.columns, 0)} columns, the limit`);
  const names = elements.map(({ name }) => name);
  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (repeated !== undefined) refuseFile(file, `it has two columns named ${JSON.stringify(repeated)}: keep one`);
  const makers = elements.map((element) =>
    cellMaker(element, () =>
      warn?.(`${file}, column ${element.name}: its times have a zone, and their dates were taken in UTC`),
    ),
  );

  /** One column at a time: in a damaged file, the library would leave the others' failures unhandled. */
  async function cellsOf(group: RowGroup, index: number, rowStart: number, rowEnd: number): Promise<Cell[]> {
    const parts: { columnData: ArrayLike<unknown>; rowStart: number }[] = [];
    const { values, bytes } = sizeOf(group, [names[index]]);
    const seconds = LIMITS.parquetSeconds + (values + bytes) / 2 ** 20;
    await parquetRead({
      // The library loops for minutes, or for ever, on some damaged pages.
      file: { ...buffer, slice: (start, end) => withTimeLimit(Promise.resolve(buffer.slice(start, end)), seconds) },
      metadata: { ...metadata, row_groups: [group], num_rows: group.num_rows },
      compressors: LIMITED,
      columns: [names[index]],
      rowStart,
      rowEnd,
      onChunk: (part) => parts.push(part),
    });
    const cells: Cell[] = [];
    for (const { columnData, rowStart: from } of parts)
      for (let i = Math.max(0, rowStart - from); i < columnData.length && from + i < rowEnd; i++)
        cells.push(makers[index](columnData[i]));
    if (cells.length !== rowEnd - rowStart) throw new Error(`its column ${names[index]} is cut short`);
    return cells;
  }

  async function* rows(only?: readonly number[]): AsyncGenerator<SheetRow[]> {
    const wanted = only ? [...new Set(only)] : [...names.keys()];
    yield [{ number: 0, cells: names }];
    let number = 0;
    for (const group of metadata.row_groups) {
      const end = Number(group.num_rows);
      await unlessDamaged(async () =>
        checkGroup(
          file,
          group,
          wanted.map((index) => names[index]),
        ),
      );
      for (let from = 0; from < end;) {
        // A caller that asks for every column may only be looking for the header, so the top rows are decoded first.
        const to = !only && number < SAMPLE_ROWS ? Math.min(end, from + SAMPLE_ROWS) : end;
        const columns: Cell[][] = [];
        for (const index of wanted) columns.push(await unlessDamaged(() => cellsOf(group, index, from, to)));
        for (let at = 0; at < to - from; at += CHUNK_ROWS) {
          yield Array.from({ length: Math.min(CHUNK_ROWS, to - from - at) }, (_, i) => {
            const cells = new Array<Cell>(names.length).fill("");
            for (let j = 0; j < wanted.length; j++) cells[wanted[j]] = columns[j][at + i];
            return { number: ++number, cells };
          });
        }
        from = to;
      }
    }
  }
  return [{ format: "parquet", rows }];
}
