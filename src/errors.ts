/** Where a piece of input came from. Rows count from 1, as an editor or a spreadsheet shows them. */
export interface Source {
  readonly file?: string;
  readonly row?: number;
}

/** One thing wrong with the input: what was found and what was expected. */
export interface Problem extends Source {
  readonly column?: string;
  readonly message: string;
}

/** The end of a message that starts with what was expected. */
export const found = (value: unknown): string =>
  value === undefined || value === ""
    ? "found nothing"
    : `found ${typeof value === "string" ? JSON.stringify(value.slice(0, 60)) : String(value)}`;

export function describeProblem({ file, row, column, message }: Problem): string {
  const place = [file, row === undefined ? undefined : `row ${row}`, column && `column ${column}`].filter(Boolean);
  return place.length > 0 ? `${place.join(", ")}: ${message}` : message;
}

/** Bad input or usage. It lists every problem found; the command line exits with status 2. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly problems: readonly Problem[];

  constructor(problems: string | Problem | readonly Problem[]) {
    const list = typeof problems === "string" ? [{ message: problems }] : [problems].flat();
    super(list.map(describeProblem).join("\n"));
    this.problems = list;
  }
}
