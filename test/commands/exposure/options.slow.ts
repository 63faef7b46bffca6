/** Options' later values obey parity and dominance on each path. Notionals are a million, so 1 bp is 100. */
import { describe, expect, test } from "vitest";
import { exposure } from "../../../src/index.js";
import { noBackend } from "../../support/devices.js";
import { onMarkets, OWN_SMILES, SMILE_MARKETS } from "../../support/markets.js";
import { bermudan, largest, mortgage } from "../../support/reference.js";
import { faultBook } from "../../support/wrong-numbers.js";

const MODELS = ["hull-white", "cheyette", "g2++", "cir++"] as const;
const column = ({ profile }: any, name: string) => profile.map((point) => point[name]);

onMarkets(SMILE_MARKETS, ({ market }) => {
  describe.each(MODELS)("under %s", (model) => {
    const setsOf = async (portfolio: any) => {
      const { nettingSets } = await exposure({ market, portfolio, model, step: "1Y" });
      return Object.fromEntries(nettingSets.map((set) => [set.name, set]));
    };

    test("a payer less a receiver is a swap, a Bermudan is worth its European, and an EPE is flat", async () => {
      const { E, net, parity } = await setsOf(await faultBook("option-exposure"));
      for (const name of ["pfe", "epe", "ene"]) expect(largest(column(parity, name)), name).toBeLessThan(500);
      expect(largest(column(net, "ene"))).toBeLessThan(50);
      for (const { time, epe, epeError } of E.profile.filter(({ time }) => time < 10))
        expect(Math.abs(epe - E.value), `${time}`).toBeLessThan(4 * epeError + 0.003 * E.value);
    });

    test("a cap less a floor is a swap", async () => {
      const terms = { rate: 0.04, start: "1Y", maturity: "10Y", frequency: "semiannual" };
      const { book } = await setsOf([
        { ...terms, id: "cap", type: "cap", notional: 1e6 },
        { ...terms, id: "floor", type: "floor", notional: -1e6 },
        { ...terms, id: "swap", type: "swap", side: "receiver", notional: 1e6 },
      ]);
      for (const name of ["pfe", "epe", "ene"]) expect(largest(column(book, name)), name).toBeLessThan(500);
    });
  });
});

test("a loan with burnout is regressed, and a poor regression's error is reported", async () => {
  const terms = { notional: 1e6, maturity: "30Y", prepayment: "step:60:0.2+burnout:0.1", mortgageSpread: 0 };
  const run = (degree?: number) =>
    exposure({ market: OWN_SMILES.market, portfolio: [mortgage(terms)], step: "1Y", hazard: 0.02, degree });
  const [poor, usual] = [await run(1), await run()];
  expect(poor.nettingSets[0].trades[0].regressionError).toBeGreaterThan(200);
  expect(poor.warnings.join()).toMatch(/the later values of mortgage are out by more than their noise/);
  expect(usual.nettingSets[0].trades[0].regressionError).toBeUndefined();
});

for (const backend of ["tfjs", "gpujs"] as const)
  test.skipIf(await noBackend(backend))(`${backend} gives the exposure that wasm does`, async () => {
    const portfolio = [bermudan({ maturity: "4Y" })];
    const options = { market: OWN_SMILES.market, portfolio, step: "2Y", paths: 1024 };
    const [found, expected] = [await exposure({ ...options, backend }), await exposure(options)];
    expect(found.nettingSets[0].meanEpe / expected.nettingSets[0].meanEpe).toBeCloseTo(1, 4);
  });
