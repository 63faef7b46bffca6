import { expect, test } from "vitest";
import { readNettingSets } from "../../../src/index.js";
import { scratchFiles } from "../../support/files.js";

const save = scratchFiles();

test.each([
  ["an empty cell", "netting_set,tenor,spread_bp\nA,1Y,100\nA,5Y,"],
  ["no column of spreads", "netting_set,tenor,threshold\nB,,0\nA,5Y,0"],
  ["a hazard rate, which has no tenor", "netting_set,tenor,hazard_pct\nB,,1\nA,5Y,2"],
])("a tenor with no spread is refused: %s", async (_, text) => {
  await expect(readNettingSets(save(text))).rejects.toThrow(
    /^[^\n]*row 3, column spread_bp: expected the spread of A at 5Y[^\n]*$/,
  );
});

test("a spread that cannot be read is not also said to be missing", async () => {
  const { problems } = await readNettingSets(save("netting_set,tenor,spread_bp\nA,5Y,wide")).catch((error) => error);
  expect(problems).toEqual([expect.objectContaining({ message: expect.stringContaining('"wide"') })]);
});
