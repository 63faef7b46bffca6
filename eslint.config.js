import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

/** A folder imports only from those before it. */
const LAYERS = [
  "kernels",
  "src/math",
  "src/market",
  "src/contracts",
  "src/models",
  "src/prepayment",
  "src/montecarlo",
  "src/pde",
  "src/lattice",
  "src/portfolio",
  "src/risk",
  "src/research",
  "src/commands",
  "src/node",
  "src/io",
  "src/tables",
  "src/report",
  "src/cli",
];

/** The layers before this one also run in a browser. */
const FIRST_NODE_LAYER = LAYERS.indexOf("src/node");

const layerRules = LAYERS.map((layer, index) => {
  const later = LAYERS.slice(index + 1).map((folder) => folder.replace("src/", ""));
  const patterns = [];
  if (later.length > 0) {
    patterns.push({
      regex: index === 0 ? "^(\\.\\./)+src/" : `^(\\.\\./)+(src/)?(${later.join("|")})/`,
      message: `${layer} may import only from the folders before it in eslint.config.js.`,
    });
  }
  if (index < FIRST_NODE_LAYER) {
    patterns.push({ regex: "^node:", message: `${layer} runs in browsers too: Node's modules belong in src/node.` });
  }
  return { files: [`${layer}/**/*.ts`], rules: { "no-restricted-imports": ["error", { patterns }] } };
});

export default tseslint.config(
  { ignores: ["dist", "**/*.generated.ts"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ["src/**/*.ts", "kernels/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
  ...layerRules,
);
