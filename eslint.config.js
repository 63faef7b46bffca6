import { readdirSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

/** A folder imports only from those before it. */
const LAYERS = [
  "kernels",
  "src/math",
  "src/options",
  "src/market",
  "src/contracts",
  "src/prepayment",
  "src/models",
  "src/methods",
  "src/engine",
  "src/pool",
  "src/risk",
  "src/exposure",
  "src/research",
  "src/book",
  "src/io",
  "src/present",
  "src/node",
  "src/flags",
  "src/commands",
  "src/cli",
];

/** The layers before this one also run in a browser. */
const FIRST_NODE_LAYER = LAYERS.indexOf("src/io");
const NODE_LAYERS = LAYERS.slice(FIRST_NODE_LAYER, LAYERS.indexOf("src/commands"));
/** The files of a command that only Node loads. The others make up its library function. */
const NODE_FILES = ["cli*", "report*", "tables", "*.node"];

const folders = (parent) =>
  readdirSync(new URL(parent, import.meta.url), { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? entry.name : [],
  );

const barFolders = (names, message) => ({
  regex: `^(\\.\\./)+(src/)?(${names.map((name) => name.replace("src/", "")).join("|")})/`,
  message,
});
const barNode = (what) => ({
  regex: "^node:",
  message: `${what} runs in browsers too: Node's modules belong in src/node.`,
});

function layerBars(layer) {
  const index = LAYERS.indexOf(layer);
  const later = LAYERS.slice(index + 1);
  return [
    ...(later.length > 0
      ? [barFolders(later, `${layer} may import only from the folders before it in eslint.config.js.`)]
      : []),
    ...(index === 0 ? [{ regex: "^(\\.\\./)+src/", message: "kernels know no finance." }] : []),
    ...(index < FIRST_NODE_LAYER ? [barNode(layer)] : []),
  ];
}

/** For each folder in a layer, the bars that keep it from the others. */
const apart = (layer) =>
  folders(layer).map((name, _, all) => {
    const others = all.filter((other) => other !== name).join("|");
    const bar = {
      regex: `^\\.\\./(${others})/`,
      message: `No folder of ${layer} imports another: move what they share below them.`,
    };
    return { folder: `${layer}/${name}`, bars: [...layerBars(layer), bar] };
  });

const LIBRARY_BARS = [
  barNode("A command's library function"),
  barFolders(NODE_LAYERS, "A command's library function runs in browsers too."),
  { regex: "^\\./(cli|report|tables|.*\\.node)", message: "A command's library function knows no terminal or page." },
];

const restrict = (files, patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });

const NO_TRADES = {
  regex: "/contracts/(trade|trade-terms)\\.js$|/contracts/(resolve|checks)/",
  message: "Methods, flows and exposure read a Contract, never a Trade.",
};

const importRules = [
  ...LAYERS.map((layer) => restrict([`${layer}/**/*.ts`], layerBars(layer))),
  ...apart("src/methods").map(({ folder, bars }) => restrict([`${folder}/*.ts`], [...bars, NO_TRADES])),
  restrict(["src/exposure/*.ts"], [...layerBars("src/exposure"), NO_TRADES]),
  restrict(["src/engine/flows/*.ts"], [...layerBars("src/engine"), NO_TRADES]),
  ...apart("src/commands").flatMap(({ folder, bars }) => [
    restrict([`${folder}/*.ts`], [...bars, ...LIBRARY_BARS]),
    restrict(
      NODE_FILES.map((name) => `${folder}/${name}.ts`),
      bars,
    ),
  ]),
  restrict(
    ["examples/**/*.js"],
    [{ regex: "(^|/)(dist|src|kernels)/", message: "An example uses the public API alone." }],
  ),
];

const ONE_THING_A_LINE = [
  {
    selector:
      "AssignmentExpression[operator!='??=']:not(ExpressionStatement > *, ForStatement > *, ForStatement > SequenceExpression > *, ArrowFunctionExpression > *)",
    message: "Give the assignment a line of its own.",
  },
  { selector: "SequenceExpression:not(ForStatement > *)", message: "Give each expression a line of its own." },
  {
    selector: "ObjectExpression > SpreadElement > ObjectExpression",
    message: "Write these keys in the object itself.",
  },
];

export default tseslint.config(
  { ignores: ["dist", "**/*.generated.ts"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ["src/**/*.ts", "kernels/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "no-restricted-syntax": ["error", ...ONE_THING_A_LINE],
      // The formatter wraps code, and leaves comments alone.
      "max-len": ["error", { code: Number.MAX_SAFE_INTEGER, comments: 120 }],
    },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
  ...importRules,
);
