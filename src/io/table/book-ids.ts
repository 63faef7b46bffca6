import { IdSet } from "../../math/id-set.js";

/** The ids of a book's files, which are read in turn. */
export class BookIds {
  /** The first currency that any of the files names. A run with one market refuses any other. */
  currency: string | undefined;
  private readonly ids = new IdSet();
  /**
   * The set holds one number for each id, so each file's rows are numbered on from the `before` of the earlier files.
   */
  private readonly files: { readonly file: string; readonly before: number }[] = [];
  private before = 0;
  private last = 0;

  open(file: string): void {
    this.before = this.last;
    this.files.push({ file, before: this.before });
  }

  /** Adds an id. If it was used before, returns where, and whether that was in the open file. */
  add(id: string, row: number): { file: string; row: number; isHere: boolean } | undefined {
    this.last = this.before + row;
    const earlier = this.ids.add(id, this.last);
    if (earlier === undefined) return undefined;
    const { file, before } = this.files.findLast((one) => one.before < earlier)!;
    return { file, row: earlier - before, isHere: earlier > this.before };
  }
}
