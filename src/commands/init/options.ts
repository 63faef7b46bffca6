import type { Given } from "../../options/declare.js";
import { text } from "../../options/declare.js";

export const INIT_OPTIONS = { dir: text({ help: "Where to write them, which is made if need be", default: "." }) };

export type InitOptions = Given<typeof INIT_OPTIONS>;
