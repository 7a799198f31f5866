import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  readJson,
  readResult,
  readSet,
  writeFileAtomic,
  writeResult,
  writeRounded,
} from "../../src/io/index.js";
import { parseNpz } from "../../src/io/arrays/npz.js";
import { jsonPieces, parseInPieces } from "../../src/io/json/in-pieces.js";
import { LIMITS } from "../../src/core/limits.js";
import { expectRefusal, scratchFolder } from "./support.js";

const ellipsoid = {
  dimension: 2,
  rank: 1,
  center: [1, 2],
  shape: [
    [4, 0],
    [0, 0],
  ],
  A: null,
  b: null,
  radius: 2,
  logVolume: Math.log(4),
};
const result = {
  format: 1,
  status: "optimal",
  warnings: ["≤"],
  ellipsoid,
  gap: 1e-9,
  lowerBound: 1.5,
  certificate: { pairs: [[0, 1]] },
};

test.each(["result.json", "result.npz"])("%s reads back as a result and as a set", async (name) => {
  const path = join(scratchFolder(), name);
  await writeResult(path, { toJSON: () => result });
  expect(await readResult(path)).toEqual(result);
  expect((await readSet(path)).set).toEqual({
    type: "ellipsoid",
    center: [1, 2],
    shape: ellipsoid.shape,
  });
});

test("JSON may be gzipped", async () => {
  const path = join(scratchFolder(), "result.json.gz");
  fs.writeFileSync(path, gzipSync(JSON.stringify(result)));
  expect([await readJson(path), await readResult(path)]).toEqual([result, result]);
});

test("a .npz stacks a list of ellipsoids", async () => {
  const path = join(scratchFolder(), "tube.npz");
  await writeResult(path, { ellipsoids: [ellipsoid, { ...ellipsoid, center: [3, 4] }] });
  const arrays = parseNpz(fs.readFileSync(path), path);
  expect(arrays.get("center")()).toEqual({ shape: [2, 2], data: Float64Array.of(1, 2, 3, 4) });
  expect(arrays.has("A")).toBe(false);
});

test("replaces a file through a link, and keeps its mode", async () => {
  const folder = scratchFolder();
  const [target, link] = [join(folder, "target"), join(folder, "link")];
  fs.symlinkSync("target", link);
  await writeFileAtomic(link, "old");
  fs.chmodSync(target, 0o660);
  const reader = fs.openSync(target, "r");
  await writeFileAtomic(link, "[1]");
  expect(fs.readFileSync(reader, "utf8")).toBe("old");
  fs.closeSync(reader);
  expect(await readJson(target)).toEqual([1]);
  expect(fs.statSync(target).mode & 0o777).toBe(0o660);
  expect(fs.lstatSync(link).isSymbolicLink()).toBe(true);
  expect(fs.readdirSync(folder).sort()).toEqual(["link", "target"]);
});

test("names the cause of a failure", async () => {
  const folder = scratchFolder();
  await expectRefusal(readSet(join(folder, "none.ine")), /none\.ine: there is no such file/);
  await expectRefusal(readSet(folder), /it is a folder/);
  await expectRefusal(writeFileAtomic(folder, ""), /it is a folder/);
  await expectRefusal(writeFileAtomic(join(folder, "a", "b"), ""), /no such file or folder/);
  await expectRefusal(writeResult(join(folder, "a.mat"), result), /\.json or \.npz/);
  const huge = join(folder, "huge.csv");
  fs.writeFileSync(huge, "1,2\n");
  fs.truncateSync(huge, LIMITS.textFileBytes + 1);
  await expectRefusal(readSet(huge), /500 MiB/, "TOO_LARGE");
});

test("pipes standard input to standard output without loading a table's parser", () => {
  const script = `
    import { createRequire } from "node:module";
    import { readSet, writeFileAtomic } from "${new URL("../../dist/io/index.js", import.meta.url)}";
    const { reading } = await readSet("-");
    const loaded = Object.keys(createRequire(process.cwd() + "/").cache).some((path) => /papaparse/.test(path));
    await writeFileAtomic("/dev/stdout", reading + " " + loaded);`;
  const run = (input) =>
    execFileSync(process.execPath, ["--input-type=module", "-e", script], {
      input,
      encoding: "utf8",
    });
  expect(run("begin\n1 2 real\n1 1\nend")).toBe("1 inequality in 1 dimension false");
  expect(run("1,2")).toBe("1 point in 2 dimensions true");
});

test("JSON in pieces is JSON", () => {
  const odd = {
    a: undefined,
    b: [undefined, NaN, new Date(0)],
    c: { toJSON: () => [1] },
    long: Array(40_000).fill([1]),
  };
  expect(Buffer.concat(jsonPieces(odd)).toString()).toBe(JSON.stringify(odd));
  fc.assert(
    fc.property(
      fc.jsonValue({ stringUnit: fc.constantFrom(...'a"\\,:[]{}≤') }),
      fc.nat(12),
      fc.nat(),
      (value, size, cut) => {
        const bytes = Buffer.concat(jsonPieces(value));
        expect(bytes.toString()).toBe(JSON.stringify(value));
        const spaced = Buffer.from(JSON.stringify(value, null, 1));
        const damaged = bytes.filter((_, k) => k !== cut % bytes.length);
        for (const text of [bytes, spaced, damaged]) {
          const outcome = (parse) => {
            try {
              return JSON.stringify(parse());
            } catch {
              return "refused";
            }
          };
          expect(outcome(() => parseInPieces(text, "", size))).toBe(
            outcome(() => JSON.parse(text.toString())),
          );
        }
      },
    ),
    { numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? 200) },
  );
});

test.each(["a.json", "a.npz", "a.ine"])(
  "a rounded polytope reads back from %s, with its map",
  async (name) => {
    const set = {
      type: "polytope",
      S: [
        [0.1 + 0.2, -1e-300],
        [-1 / 3, 0],
        [1e21, 5e-7],
      ],
      t: [1, Math.PI, 1e22],
    };
    const [origin, basis] = [
      [1 / 7, 2, 3, 4, 5],
      [
        [1, 0, 0, 0, -0.5],
        [0, 2, 0, 0, 1e-9],
      ],
    ];
    const path = join(scratchFolder(), name);
    await writeRounded(path, { set, origin, basis });
    expect((await readSet(path)).set).toEqual(set);
    const bytes = fs.readFileSync(path);
    const map = {
      "a.json": () => [JSON.parse(bytes).origin, JSON.parse(bytes).basis].flat(2),
      "a.npz": () =>
        ["origin", "basis"].flatMap((key) => [...parseNpz(bytes, path).get(key)().data]),
      "a.ine": () =>
        [...`${bytes}`.matchAll(/^\* ([-\d].*)/gm)].flatMap((line) =>
          line[1].split(" ").map(Number),
        ),
    }[name]();
    expect(map).toEqual([origin, basis].flat(2));
    await expectRefusal(
      writeRounded(`${path}.csv`, { set, origin, basis }),
      /\.json, \.npz or \.ine/,
    );
  },
);
