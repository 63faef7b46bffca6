import { headlines, htmlTable, section, type Body } from "../../present/page/blocks.js";
import type { DevicesResult } from "./devices.js";
import { backendTable, cardTable, checkTable, speedTable } from "./tables.js";

export const body = (result: DevicesResult): Body => ({
  title: "Back ends",
  content: [
    headlines(["Picked by auto", result.auto], result.checks && ["Checks", result.passed ? "all passed" : "FAILED"]),
    section("On this machine", htmlTable(backendTable(result))),
    result.cards?.length > 0 && section("Cards", htmlTable(cardTable(result))),
    result.checks && section("Against the reference back end", htmlTable(checkTable(result))),
    !!result.speeds?.length && section("Speed", htmlTable(speedTable(result))),
  ],
});
