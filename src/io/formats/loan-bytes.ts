/**
 * Loan records straight from the bytes of a clean CSV file, without a string for each cell. A line that is anything
 * but plain is left to the general reader, so both give the same records.
 */
import { HASH_START, hashStep } from "../../math/id-set.js";
import { MAX_DIGITS, POWERS_OF_TEN } from "../table/plain-number.js";

/** What a column holds. The four numbers come first, and index `LoanBuffer.numbers`. */
export enum ColumnRole {
  Balance,
  Prepaid,
  Rate,
  Age,
  Loan,
  Period,
  Group,
  Unread,
}

const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const MINUS = 45;
const ZERO = 48;
const TILDE = 126;
/**
 * A period is spelt with the 13 characters from `-` to `9`. Read as a number in base 14, a text of up to 13 of them is
 * exact in a double, and so serves as its own key.
 */
const PERIOD_BASE = 14;
const MAX_PERIOD_CHARACTERS = 13;
const PERIOD_SLOTS = 4096;
const GROUP_SLOTS = 2 ** 14;

export interface ScanLayout {
  readonly roles: Uint8Array;
  readonly separator: number;
  /** The decimal mark's byte. It is −1, which matches no byte, where the mark is not known. */
  readonly decimalMark: number;
  /** The period that a text means, or undefined. */
  periodOf(text: string): number | undefined;
  /** The number of the group with that name, or undefined. */
  groupOf(name: string): number | undefined;
}

/** Records as they are written, before units are applied. */
export class LoanBuffer {
  count = 0;
  readonly loan: Uint32Array;
  readonly period: Int32Array;
  readonly group: Uint16Array;
  readonly numbers: readonly Float64Array[];

  constructor(readonly capacity: number) {
    this.loan = new Uint32Array(capacity);
    this.period = new Int32Array(capacity);
    this.group = new Uint16Array(capacity);
    this.numbers = [0, 1, 2, 3].map(() => new Float64Array(capacity));
  }
}

export class LoanScanner {
  private readonly periodKeys = new Float64Array(PERIOD_SLOTS);
  private readonly periods = new Int32Array(PERIOD_SLOTS);
  /** The groups that have been seen, each in the slot of its name's hash. */
  private readonly groups = new Array<{ readonly name: Uint8Array; readonly group: number } | undefined>(GROUP_SLOTS);

  constructor(private readonly layout: ScanLayout) {}

  /**
   * Adds the plain lines from `from` on to `out`, and returns where the first line that it did not add starts.
   * The byte before `end` is a line feed.
   */
  scan(bytes: Buffer, from: number, end: number, out: LoanBuffer): number {
    const { roles, separator, decimalMark } = this.layout;
    const { loan, period, numbers, capacity } = out;
    // Locals are much quicker in the loop than imports and enum members.
    const { Age, Loan, Period, Group } = ColumnRole;
    const [hashStart, hashNext] = [HASH_START, hashStep];
    const last = roles.length - 1;
    let line = from;
    let count = out.count;
    lines: for (; line < end && count < capacity; count++) {
      let at = line;
      for (let column = 0; column <= last; column++, at++) {
        const role: ColumnRole = roles[column];
        const quoted = bytes[at] === QUOTE;
        const start = quoted ? ++at : at;
        let byte = bytes[at];
        if (role <= Age) {
          const negative = byte === MINUS;
          if (negative) byte = bytes[++at];
          const first = at;
          let value = 0;
          for (; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]) value = 10 * value + (byte - ZERO);
          let digits = at - first;
          if (byte === decimalMark) {
            const mark = at;
            for (byte = bytes[++at]; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]) value = 10 * value + (byte - ZERO);
            digits += at - mark - 1;
            value =
              digits <= MAX_DIGITS
                ? value / POWERS_OF_TEN[at - mark - 1]
                : Number(bytes.toString("latin1", first, at).replace(",", "."));
          } else if (digits > MAX_DIGITS) break lines;
          if (at === start && role === Age) value = NaN;
          else if (digits === 0 || digits > 2 * MAX_DIGITS) break lines;
          numbers[role][count] = negative ? -value : value;
        } else if (role === Loan || role === Group) {
          let hash = hashStart;
          for (; byte >= SPACE && byte <= TILDE && byte !== separator && byte !== QUOTE; byte = bytes[++at])
            hash = hashNext(hash, byte);
          if (bytes[start] === SPACE || bytes[at - 1] === SPACE) break lines;
          if (role === Loan) {
            if (at === start) break lines;
            loan[count] = hash;
          } else {
            // The scan may have stopped inside the name, at an accented letter or an escaped quote.
            const isWhole = quoted
              ? byte === QUOTE && bytes[at + 1] !== QUOTE
              : byte === separator || byte === LINE_FEED || byte === RETURN;
            const group = isWhole ? this.groupAt(bytes, start, at, hash) : undefined;
            if (group === undefined) break lines;
            out.group[count] = group;
          }
        } else if (role === Period) {
          let key = 0;
          let slot = 0;
          for (; (byte - MINUS) >>> 0 < PERIOD_BASE - 1; byte = bytes[++at]) {
            key = PERIOD_BASE * key + (byte - MINUS + 1);
            slot = (37 * slot + byte) & (PERIOD_SLOTS - 1);
          }
          if (at === start || at - start > MAX_PERIOD_CHARACTERS) break lines;
          if (this.periodKeys[slot] !== key) {
            const meaning = this.layout.periodOf(bytes.toString("latin1", start, at));
            if (meaning === undefined) break lines;
            this.periodKeys[slot] = key;
            this.periods[slot] = meaning;
          }
          period[count] = this.periods[slot];
        } else {
          while (byte !== separator && byte !== QUOTE && byte !== LINE_FEED && byte !== RETURN) byte = bytes[++at];
        }
        if (quoted) {
          if (byte !== QUOTE) break lines;
          byte = bytes[++at];
        }
        if (column === last && byte === RETURN) byte = bytes[++at];
        if (byte !== (column === last ? LINE_FEED : separator)) break lines;
      }
      line = at;
    }
    out.count = count;
    return line;
  }

  private groupAt(bytes: Buffer, start: number, end: number, hash: number): number | undefined {
    const slot = hash & (GROUP_SLOTS - 1);
    const known = this.groups[slot];
    if (known?.name.length === end - start) {
      let at = start;
      while (at < end && bytes[at] === known.name[at - start]) at++;
      if (at === end) return known.group;
    }
    const group = this.layout.groupOf(bytes.toString("latin1", start, end));
    if (group !== undefined) this.groups[slot] = { name: Uint8Array.from(bytes.subarray(start, end)), group };
    return group;
  }
}
