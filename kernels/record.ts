/** A few named numbers that lie side by side. The host writes them and a kernel reads them through one layout. */
export class RecordLayout<Name extends string> {
  readonly width: number;
  readonly offsets: Readonly<Record<Name, number>>;

  constructor(readonly names: readonly Name[]) {
    this.width = names.length;
    this.offsets = this.read((offset) => offset);
  }

  /** The same record, with more fields after it. */
  extend<More extends string>(...more: More[]): RecordLayout<Name | More> {
    return new RecordLayout<Name | More>([...this.names, ...more]);
  }

  read<T>(at: (offset: number) => T): Record<Name, T> {
    return Object.fromEntries(this.names.map((name, offset) => [name, at(offset)])) as Record<Name, T>;
  }

  write(target: Float64Array | Uint32Array, start: number, values: Readonly<Record<Name, number>>, apart = 1): void {
    for (let offset = 0; offset < this.width; offset++) target[start + apart * offset] = values[this.names[offset]];
  }

  /** Records one after another, as a table of floats. */
  table(records: readonly Readonly<Record<Name, number>>[]): Float64Array {
    return this.fill(new Float64Array(records.length * this.width), records);
  }

  /** Records one after another, as the params of a dispatch's rows. */
  params(rows: readonly Readonly<Record<Name, number>>[]): Uint32Array {
    return this.fill(new Uint32Array(rows.length * this.width), rows);
  }

  private fill<T extends Float64Array | Uint32Array>(target: T, records: readonly Readonly<Record<Name, number>>[]): T {
    records.forEach((values, i) => this.write(target, i * this.width, values));
    return target;
  }
}

export const recordOf = <Name extends string>(...names: Name[]): RecordLayout<Name> => new RecordLayout(names);

/** A layout's fields, as numbers on the host or as traced values in a kernel. */
export type Fields<Layout, T = number> = Layout extends RecordLayout<infer Name> ? Readonly<Record<Name, T>> : never;
