// Bundles the command into one script, which Node starts far sooner than many ES modules.

import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { cacheBytecode, forgetBytecode } from "./setup/bytecode.mjs";
import { inRoot, ROOT } from "./setup/shell.mjs";

/** Every run needs these. The other packages stay outside, and load when they are used. */
const BUNDLED = ["commander", "fastest-levenshtein"];
const { dependencies } = JSON.parse(readFileSync(inRoot("package.json"), "utf8"));

forgetBytecode();
await build({
  absWorkingDir: ROOT,
  entryPoints: ["src/cli/main.ts"],
  outfile: "dist/cli.bundle.js",
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20.19",
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  define: { "import.meta.url": "bundleUrl" },
  banner: { js: '(function (require, bundleUrl) { "use strict";' },
  footer: { js: "})" },
  // A cached script cannot use `import()`, but `require` loads ES modules too.
  supported: { "dynamic-import": false },
  logLevel: "warning",
});
// One character beyond ASCII, in a comment or a pattern, makes Node decode the file far more slowly.
const bundle = inRoot("dist/cli.bundle.js");
const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
writeFileSync(bundle, readFileSync(bundle, "utf8").replace(/[\x80-\uffff]/g, escape));
copyFileSync(inRoot("scripts/cli-loader.cjs"), inRoot("dist/cli.cjs"));
cacheBytecode();

// Each module in entry/ imports this one first. Node looks for imports before it runs any code, so
// when dist/ is absent, only the name in Node's own error can tell the user what to do.
writeFileSync(
  inRoot("dist", "if this is missing, run npm rebuild loewner --ignore-scripts=false.js"),
  "",
);
