/** Other commands value books too, so the work lies below them all, in `src/book`. */
export type { RevalueOptions } from "../../book/options.js";
export { valueBook as revalue, type RevalueResult } from "../../book/value-book.js";
