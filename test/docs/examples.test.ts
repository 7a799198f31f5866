import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../src/core/package-root.js";
import { COMMAND, run, scratchFolder } from "../support/command.js";

const pages = [
  "README.md",
  ...readdirSync(packagePath("docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** Commands that need a cluster, a registry or minutes of time. The install and batch tests cover their like. */
const NEEDS_MORE = /\b(npm|sbatch|git|loewner bench|benchmark\.mjs)\b/;

function project() {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "node_modules", ".bin"), { recursive: true });
  symlinkSync(packagePath(), join(cwd, "node_modules", "loewner"));
  symlinkSync(COMMAND, join(cwd, "node_modules", ".bin", "loewner"));
  cpSync(packagePath("examples"), join(cwd, "examples"), { recursive: true });
  return {
    cwd,
    env: {
      ...process.env,
      NO_COLOR: "1",
      FORCE_COLOR: undefined,
      PATH: `${join(cwd, "node_modules", ".bin")}:${process.env.PATH}`,
    },
  };
}

describe.each(pages)("%s", (page) => {
  const text = readFileSync(packagePath(page), "utf8");
  const blocks = [...text.matchAll(/^```(js|sh)\n(.*?)^```$/gms)]
    .map(([, language, code]) => ({ language, code }))
    .filter(({ language, code }) => language === "js" || !NEEDS_MORE.test(code));

  // A page's examples share a folder, so that one can use the files of those before it.
  test.runIf(blocks.length > 0)("its examples run, and print what they say", async () => {
    const place = project();
    for (const { language, code } of blocks) {
      writeFileSync(join(place.cwd, "example.mjs"), code);
      const ran = await (language === "js"
        ? run(process.execPath, ["example.mjs"], place)
        : run("bash", ["-euo", "pipefail", "-c", code], place));
      expect(ran.code, `${code}\n${ran.stderr}`).toBe(0);
      const promised = [...code.matchAll(/^console\.log\(.*\); \/\/ (.*)$/gm)].map(
        ([, line]) => line,
      );
      expect(ran.stdout.split("\n")).toEqual(expect.arrayContaining(promised));
    }
  });

  test("its links lead somewhere", () => {
    const broken = [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
      ([, path, anchor]) => {
        const target = path ? packagePath(dirname(page), path) : packagePath(page);
        if (!existsSync(target)) return true;
        const headings = anchor && readFileSync(target, "utf8").match(/^#+ .*/gm);
        return (
          anchor &&
          !headings.some(
            (heading) =>
              heading
                .replace(/^#+ /, "")
                .toLowerCase()
                .replace(/[^\w -]/g, "")
                .replaceAll(" ", "-") === anchor,
          )
        );
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
