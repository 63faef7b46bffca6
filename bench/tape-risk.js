// What Greeks, scenarios and flows cost on a tape, beside its values.
export { runRisk as run } from "./tape.js";
