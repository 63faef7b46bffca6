/** The books of `test/reference/wrong-numbers`, each of which shows one fault. */
import { readPortfolio } from "../../src/index.js";
import { referenceFile } from "./needs.js";

export const faultFile = (name: string) => referenceFile(`wrong-numbers/${name}.csv`);
export const faultBook = (name: string) => readPortfolio(faultFile(name));
