// Becomes dist/cli.cjs. Runs the bundled command with the bytecode of an earlier run, if it has any.

const { existsSync, readFileSync } = require("node:fs");
const { Script } = require("node:vm");

const filename = `${__dirname}/cli.bundle.js`;
const cache = `${__dirname}/cli.cache`;
// V8 ignores bytecode from another version of itself.
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });

// The bundle finds the package from a module's URL, so it is given that of its own entry point.
const entry = require("node:url").pathToFileURL(`${__dirname}/cli/main.js`);
script.runInThisContext()(require, entry.href);
module.exports = { script, cache };
