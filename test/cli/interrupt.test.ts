import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test, vi } from "vitest";
import { packagePath } from "../../src/core/package-root.js";
import { randomPolytope, verify } from "../../src/index.js";
import { ownChildren } from "../batch/support.js";
import { COMMAND, scratchFolder } from "../support/command.js";

test("the first Ctrl-C prints and saves the answer so far", async () => {
  const [cwd, endless] = [scratchFolder(), randomPolytope(40, 120)];
  writeFileSync(join(cwd, "set.json"), JSON.stringify(endless));
  const args = "enclose set.json --method best --time-limit 600 --threads 1 --json -o saved.json";
  const command = spawn(process.execPath, [COMMAND, ...args.split(" ")], { cwd });
  let printed = "";
  command.stdout.on("data", (text) => (printed += text));
  // A child process shows that the solve has begun.
  await vi.waitFor(() => expect(ownChildren(command.pid)).toHaveLength(1), 60_000);
  command.kill("SIGINT");
  expect(await once(command, "close")).toEqual([0, null]);
  const saved = JSON.parse(readFileSync(join(cwd, "saved.json"), "utf8"));
  expect(saved).toEqual(JSON.parse(printed));
  expect(await verify(endless, saved)).toMatchObject({ valid: true });
});

test("a later Ctrl-C ends work that does not stop", async () => {
  const text = `import { withInterrupt } from "${pathToFileURL(packagePath("dist", "cli", "progress.js"))}";
    await withInterrupt(() => new Promise(() => { console.log(); process.stdin.resume(); }));`;
  const program = spawn(process.execPath, ["--input-type=module", "-e", text]);
  await once(program.stdout, "data");
  program.kill("SIGINT");
  expect(String(await once(program.stderr, "data"))).toContain("Ctrl-C again");
  const pressing = setInterval(() => program.kill("SIGINT"), 50);
  expect(await once(program, "close").finally(() => clearInterval(pressing))).toEqual([
    null,
    "SIGINT",
  ]);
});
