import type { Given } from "../../options/declare.js";
import { path } from "../../options/declare.js";

export const INIT_OPTIONS = { dir: path({ help: "Where to write them, which is made if need be", default: "." }) };

export type InitOptions = Given<typeof INIT_OPTIONS>;
