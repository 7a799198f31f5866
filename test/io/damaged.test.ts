import fc from "fast-check";
import { expect, test } from "vitest";
import { LoewnerError } from "../../src/core/errors.js";
import { parseSdpa, parseSet } from "../../src/io/index.js";
import { parseNpy } from "../../src/io/arrays/npy.js";
import { fixture } from "./support.js";

const RUNS = Number(process.env.LOEWNER_DAMAGE_RUNS ?? 250);
const SNIPPETS = [
  "\n",
  "\r",
  " ",
  ",",
  ";",
  '"',
  "-",
  ".",
  "/",
  "0",
  "1e999",
  "99999999999",
  "*",
  "#",
  "end",
  "begin",
  "linearity ",
  "[",
  "{",
  "\\",
  "\ufeff",
  "\0",
];

const insertion = fc.oneof(
  fc.constantFrom(...SNIPPETS).map((text) => Buffer.from(text)),
  fc.uint8Array({ maxLength: 4 }),
);
const edit = fc.record({
  at: fc.noBias(fc.nat()),
  bytes: insertion,
  cut: fc.constantFrom("same", "same", "same", 0, 1, 8, 1e6),
});
const damage = (sample) =>
  fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) =>
    edits.reduce((content, { at, bytes, cut }) => {
      const start = at % (content.length + 1);
      const end = start + (cut === "same" ? bytes.length : cut);
      return Buffer.concat([content.subarray(0, start), bytes, content.subarray(end)]);
    }, Buffer.from(sample)),
  );

const survives = (sample, parse) =>
  fc.assert(
    fc.asyncProperty(damage(sample), async (bytes) => {
      try {
        await parse(bytes);
      } catch (error) {
        if (!(error instanceof LoewnerError)) throw error;
      }
    }),
    { numRuns: RUNS },
  );

const TEXTS = {
  "a.ine":
    "title\nlinearity 1 2\nnonnegative\nbegin\n3 3 rational\n1/2 -1 0\n0 1 0\n3 0 -2.5\nend\nmaximize 0 1 1",
  "a.ext": "V-representation\nbegin\n***** 3 rational\n1 1/3 2\n2 4 5\n0 0 0\nend\nhull",
  "a.csv": 'Title\nname,x,y\n"a, b",1.5,2\nc,3,NA\nd,5,"6,000.5"\ne,7,8',
  "b.csv": "sep=;\nx;y\n1,5;2\n3;4.000\n5;6",
  "a.txt": "# x y\n1.5 2\n3 4\n5 6",
  "a.json":
    '{"name": "a\\n", "set": {"S": [[1.5, 0]], "t": [1e3], "equalities": {"S": [], "t": []}}}',
  "b.json": "[[1, 2], [3, 4.5]]",
};
const BINARIES = [
  "fortran-big-endian.npy",
  "linprog.npz",
  "compressed.npz",
  "points.mat",
  "sparse.mat",
  "struct.mat",
  "cobra.mat",
  "box.mat",
];

test.each([...Object.keys(TEXTS), ...BINARIES])(
  "a damaged %s gives a set or a LoewnerError",
  (name) =>
    survives(TEXTS[name] ?? fixture(name), async (bytes) => {
      const { set, format } = await parseSet(bytes, { name });
      if (format === "json") return;
      const numbers = [set.points, set.S, set.t, set.equalities?.S, set.equalities?.t]
        .filter(Boolean)
        .flat(2);
      expect(numbers.every(Number.isFinite)).toBe(true);
    }),
);

test("a damaged .npy gives an array of its shape or a LoewnerError", () =>
  survives(fixture("float64.npy"), (bytes) => {
    const { shape, data } = parseNpy(bytes, "a.npy");
    expect(data).toHaveLength(shape.reduce((product, size) => product * size, 1));
  }));

test("a damaged SDPA file gives entries within their blocks or a LoewnerError", () =>
  survives("2\n2\n2 -2\n1 2\n0 1 1 2 1\n1 1 1 1 2\n2 2 2 2 3\n", (bytes) => {
    const { blockSizes, block, row, col } = parseSdpa(bytes.toString());
    expect(
      block.every((b, e) => row[e] >= 0 && row[e] <= col[e] && col[e] < Math.abs(blockSizes[b])),
    ).toBe(true);
  }));
