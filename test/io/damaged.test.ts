import fc from "fast-check";
import { expect, test } from "vitest";
import { LoewnerError } from "../../src/core/errors.js";
import { parseSdpa, parseSet } from "../../src/io/index.js";
import { parseNpy } from "../../src/io/arrays/npy.js";
import { npzMembers } from "../../src/io/arrays/npz.js";
import { toNormalForm } from "../../src/sets/read-set.js";
import { BINARY_MESHES, MODELS, TEXT_MESHES } from "./samples.js";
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

const survives = (sample, parse, numRuns = RUNS) =>
  fc.assert(
    fc.asyncProperty(damage(sample), async (bytes) => {
      try {
        await parse(bytes);
      } catch (error) {
        if (!(error instanceof LoewnerError)) throw error;
      }
    }),
    { numRuns },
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

const SAMPLES = {
  ...MODELS,
  ...TEXT_MESHES,
  ...BINARY_MESHES,
  "a.mtx": "%%MatrixMarket matrix coordinate real symmetric\n% a\n3 3 2\n1 1 2.5\n3 1 -1\n",
  "linprog.json":
    '{"A_ub": [[1, "2"]], "b_ub": [Infinity], "A_eq": null, "bounds": [[0, null], [1, 2]]}',
  ...Object.fromEntries(
    ["scan.npy", "zip64.npz", "coupled.mat", "coupled-v7.3.mat"].map((name) => [
      name,
      fixture(name),
    ]),
  ),
};

test.each(Object.keys(SAMPLES))("a damaged %s gives a sound set or a LoewnerError", (name) =>
  survives(
    SAMPLES[name],
    async (bytes) => {
      const { set, format } = await parseSet(bytes, { name, sparse: true });
      if (format !== "json") expect(() => toNormalForm(set)).not.toThrow();
    },
    // Each v7.3 file starts a thread and loads the HDF5 library.
    name.includes("v7.3") ? Math.ceil(RUNS / 125) : Math.ceil(RUNS / 2),
  ),
);

test("a damaged pickle gives numbers or a LoewnerError", () =>
  survives(npzMembers(fixture("linprog-none.npz"), "").get("bounds")(), (bytes) =>
    parseNpy(bytes, "a.npy"),
  ));

test.each([
  ...Object.keys(MODELS),
  "a.ply",
  "a.off",
  "a.stl",
  ...Object.keys(BINARY_MESHES),
  "a.mtx",
])("%s is refused if it is cut short", async (name) => {
  const bytes = Buffer.from(SAMPLES[name]);
  const { set } = await parseSet(bytes, { name });
  for (let length = 0; length < bytes.length; length += 3) {
    const outcome = await parseSet(bytes.subarray(0, length), { name }).catch((error) => error);
    if (!(outcome instanceof LoewnerError)) expect(outcome.set, `${length} bytes`).toEqual(set);
  }
});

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
