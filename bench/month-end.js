// What income, a hedge and an explanation cost on a tape, beside its values.
export { runMonthEnd as run } from "./tape.js";
