import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fairRate, revalue } from "../../src/index.js";
import { bermudans, FLAT_MARKET } from "../support/books.js";
import { noBrowser, openPage } from "../support/browser.js";
import { node } from "../support/cli.js";
import { freePort, printed } from "../support/redis.js";

const path = (name: string) => fileURLToPath(new URL(`../../${name}`, import.meta.url));

describe.skipIf(noBrowser())("in Chromium", () => {
  let server, url;
  beforeAll(async () => {
    const port = await freePort();
    server = node([path("examples/live/serve.js"), String(port)]).child;
    url = `http://127.0.0.1:${port}/`;
    await printed(server.stdout, url);
  });
  afterAll(() => server.kill());

  /** Waits for the page's figures, and holds them against the PDE's in Node. Returns the page's status line. */
  async function expectFigures(page, years: number, sigma: number) {
    const market = { curve: [{ instrument: "zero", tenor: "30Y", rate: 0.04 }] } as const;
    const terms = { amortisation: "annuity", prepayment: "optimal", spread: 0.008 } as const;
    const loan = { id: "a", type: "mortgage", notional: 100, rate: 0.055, maturity: `${years}Y`, ...terms } as const;
    const { total } = await revalue({ market, sigma, method: "pde", portfolio: [loan] });
    const { prepaymentSpreadBp } = await fairRate({ market, sigma, method: "pde", term: loan.maturity, ...terms });
    await page.waitForSelector("body:not([data-state=busy])");
    const status = await page.textContent("#status");
    expect(await page.getAttribute("body", "data-state"), status).toBe("ready");
    expect(Math.abs(parseFloat(await page.textContent("#value")) - total.value)).toBeLessThan(0.03);
    expect(Math.abs(parseFloat(await page.textContent("#spread")) / prepaymentSpreadBp - 1)).toBeLessThan(0.05);
    expect(await page.locator("figure svg").count()).toBe(2);
    return status;
  }

  test("without a GPU the page falls back to WebAssembly, says why, and follows its sliders", async () => {
    const { page, errors } = await openPage(false);
    await page.goto(`${url}?years=3`);
    expect(await expectFigures(page, 3, 0.009)).toMatch(/^WebAssembly.*WebGPU is not used/);
    for (const volatility of ["120", "150", "180"]) await page.fill("#volatilityBp", volatility);
    await expectFigures(page, 3, 0.018);
    await page.selectOption("[name=backend]", "webgpu");
    await page.waitForSelector("body[data-state=failed]");
    expect(await page.textContent("#status")).toContain("the webgpu back end cannot run");
    expect(errors).toEqual([]);
  });

  test("on WebGPU the page gives the PDE's value and spread, and so does the library on gpu.js's WebGL", async () => {
    const { page, errors } = await openPage(true);
    await page.goto(`${url}?years=1&backend=webgpu`);
    expect(await expectFigures(page, 1, 0.009)).toMatch(/^WebGPU on/);

    const contents = `import { provide, revalue } from "ratepath"; import gpujs from "gpu.js";
      provide({ gpujs: gpujs.GPU ?? gpujs }); window.revalue = revalue;`;
    const { outputFiles } = await build({ stdin: { contents, resolveDir: path(".") }, bundle: true, write: false });
    await page.addScriptTag({ content: outputFiles[0].text });
    const portfolio = [
      { ...bermudans(2)[1], maturity: "3Y" },
      { ...bermudans(2)[1], id: "long", maturity: "4Y" },
    ];
    const options: any = { market: FLAT_MARKET, sigma: 0.01, paths: 1024, degree: 1, portfolio };
    const { trades } = await page.evaluate((given) => (window as any).revalue({ ...given, backend: "gpujs" }), options);
    for (const [i, { value }] of (await revalue({ ...options, backend: "reference" })).trades.entries()) {
      expect(Math.abs(trades[i].value - value) / portfolio[i].notional).toBeLessThan(0.2e-4);
    }
    expect(errors).toEqual([]);
  });
});
