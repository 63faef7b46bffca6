/** A table as Parquet, a row group at a time. */
import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import { RESULT_FORMAT, VERSION } from "../../version.js";
import type { ResultCell, ResultRow, ColumnKind, ResultTable } from "./table.js";

const GROUP_CELLS = 2 ** 20;

interface ParquetType {
  readonly element: Partial<SchemaElement>;
  valueOf(cell: NonNullable<ResultCell>): unknown;
}

const TEXT: ParquetType = { element: { type: "BYTE_ARRAY", converted_type: "UTF8" }, valueOf: String };
const TYPES: Readonly<Record<ColumnKind, ParquetType>> = {
  text: TEXT,
  mixed: TEXT,
  number: { element: { type: "DOUBLE" }, valueOf: Number },
  count: { element: { type: "INT64" }, valueOf: BigInt },
  flag: { element: { type: "BOOLEAN" }, valueOf: Boolean },
  date: { element: { type: "INT32", converted_type: "DATE" }, valueOf: (cell) => new Date(cell as string) },
};

function* rowGroupsOf(table: ResultTable): Generator<ResultRow[]> {
  let group: ResultRow[] = [];
  for (const rows of table.rows()) {
    for (const row of rows) {
      group.push(row);
      if (group.length * row.length < GROUP_CELLS) continue;
      yield group;
      group = [];
    }
  }
  if (group.length > 0) yield group;
}

export async function* parquetOf(table: ResultTable): AsyncGenerator<Uint8Array> {
  const { columns } = table;
  const bytes = new ByteWriter();
  const parquet = new ParquetWriter({
    writer: bytes,
    schema: [
      { name: table.name, num_children: columns.length },
      ...columns.map(({ name, kind }): SchemaElement => ({
        name,
        repetition_type: "OPTIONAL",
        ...TYPES[kind].element,
      })),
    ],
    kvMetadata: [{ key: "ratepath", value: JSON.stringify({ version: RESULT_FORMAT, release: VERSION }) }],
  });
  function written(): Uint8Array {
    const part = bytes.getBytes().slice();
    bytes.index = 0;
    return part;
  }
  for (const rows of rowGroupsOf(table)) {
    const columnData = columns.map(({ name, kind }, i) => ({
      name,
      data: rows.map((row) => (row[i] === undefined ? null : TYPES[kind].valueOf(row[i]))),
    }));
    await parquet.write({ columnData, rowGroupSize: rows.length });
    yield written();
  }
  await parquet.finish();
  yield written();
}
