import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";
import { missing } from "./needs.js";

const executablePath =
  process.env.CHROMIUM ??
  process.env
    .PATH!.split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
    .find((path) => existsSync(path));

export const noBrowser = () => missing("Chromium, on PATH or named by CHROMIUM", executablePath !== undefined);

const QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
const SOFTWARE_GPU = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader", "--enable-unsafe-swiftshader"];

/** A page in a new browser, with a software GPU or with none. `errors` collects what the page throws or logs as one. */
export async function openPage(gpu: boolean) {
  const browser = await chromium.launch({
    executablePath,
    args: [...QUIET, ...(gpu ? SOFTWARE_GPU : ["--disable-gpu"])],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1320, height: 760 } });
  page.setDefaultTimeout(100_000);
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  return { page, errors };
}
