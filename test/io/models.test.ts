import { createRequire } from "node:module";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseSet } from "../../src/io/index.js";
import { MODELS } from "./samples.js";
import { expectRefusal, modelOf, numberedRows } from "./support.js";

const { "a.mps": MPS, "a.lp": LP, "cobra.json": COBRA, "a.xml": SBML } = MODELS;
const TOY = {
  inequalities: [[1, 1, 0, 8]],
  equalities: [[1, -1, -2, 0]],
  lower: [0, -1, 0],
  upper: [6, Infinity, 9],
  labels: ["in", "a", "b"],
};

const read = async (text) => modelOf(await parseSet(text));
const mpsWith = (lines) => MPS.replace("ENDATA", `${lines}\nENDATA`);
const lpWith = (lines) => LP.replace("End", `${lines}\nEnd`);
const lpRow = (row) => LP.replace("cap: in + a <= 8", row);

test.each([
  ["mps", MPS],
  ["lp", LP],
  ["json", COBRA],
  ["sbml", SBML],
])("knows %s by its marks", async (format, text) => {
  const file = await parseSet(text, { name: "misleading.csv" });
  expect([modelOf(file), file.format, file.warnings]).toEqual([TOY, format, []]);
  expect(numberedRows(JSON.parse(JSON.stringify(file.set)))).toEqual(numberedRows(file.set));
  await expectRefusal(parseSet(text, { as: "points" }), /cannot be read as points/);
});

test("reads the MPS and LP files that HiGHS writes", async () => {
  const highs = await createRequire(import.meta.url)("highs")();
  const number = fc.integer({ min: -40, max: 40 }).map((k) => k / 8);
  const range = fc
    .tuple(number, fc.constantFrom(0, 0.5, 3), fc.nat(3))
    .map(([low, width, open]) => [open & 1 ? -Infinity : low, open & 2 ? Infinity : low + width]);
  const row = fc.tuple(
    fc.array(number, { minLength: 3, maxLength: 3 }),
    range.filter((sides) => sides.some(Number.isFinite)),
  );
  const program = fc.tuple(
    fc.array(range, { minLength: 3, maxLength: 3 }),
    fc.array(row, { minLength: 1, maxLength: 4 }),
  );
  await fc.assert(
    fc.asyncProperty(program, async ([bounds, rows]) => {
      const size = { numCols: 3, numRows: rows.length };
      const model = highs.createModel();
      model.options.set({ output_flag: false });
      const [lower, upper] = [0, 1].map((side) => bounds.map((pair) => pair[side]));
      const [rowLower, rowUpper] = [0, 1].map((side) => rows.map(([, pair]) => pair[side]));
      const starts = [0, ...rows.map((_, i) => 3 * i + 3)];
      const values = rows.flatMap(([normal]) => normal);
      const matrix = {
        ...size,
        format: "csr",
        starts,
        indices: rows.flatMap(() => [0, 1, 2]),
        values,
      };
      model.passModel({
        ...size,
        colCost: [1, 1, 1],
        colLower: lower,
        colUpper: upper,
        rowLower,
        rowUpper,
        matrix,
      });
      const stated = (normal, side, sign) =>
        Number.isFinite(side) ? [[...normal, side].map((x) => sign * x + 0)] : [];
      const expected = {
        inequalities: rows.flatMap(([a, [low, high]]) =>
          low < high ? [...stated(a, low, -1), ...stated(a, high, 1)] : [],
        ),
        equalities: rows.flatMap(([a, [low, high]]) => (low < high ? [] : stated(a, high, 1))),
        lower,
        upper,
      };
      for (const format of ["mps", "lp"])
        expect(await read(model.exportModel(format))).toMatchObject(expected);
      model.dispose();
    }),
    { numRuns: Number(process.env.LOEWNER_TEST_RUNS ?? 40) },
  );
});

test("keeps every digit of any coefficient", () =>
  fc.assert(
    fc.asyncProperty(fc.double({ noNaN: true, noDefaultInfinity: true }), async (value) => {
      const texts = [
        MPS.replace("-2.", `${value}`),
        LP.replace("- 2 b", `+ ${value} b`),
        COBRA.replace('"m":-2', `"m":${value}`),
      ];
      for (const text of texts) expect((await read(text)).equalities[0][2]).toBe(value + 0);
    }),
  ));

describe("MPS", () => {
  test.each([
    [
      "free layout, in lower case and without indents",
      MPS.replace(/ +/g, " ").replace(/^ /gm, "").toLowerCase(),
    ],
    [
      "vectors without names",
      MPS.replace("RHS       cap", "          cap").replaceAll("BND", "   "),
    ],
    [
      "an objective's sense and its quadratic part",
      mpsWith("QUADOBJ\n a a 2\nQSECTION cost\n a b 1").replace("ROWS", "OBJSENSE\n MAX\nROWS"),
    ],
    ["an infinite bound", mpsWith(" UP BND a 1e30")],
    ["a lazy row", MPS.replace(" L  cap", "LAZYCONS\n L  cap")],
  ])("reads %s", async (_, text) => expect(await read(text)).toEqual(TOY));

  test("reads names with spaces from fixed columns", async () => {
    expect(await read(MPS.replaceAll("cap", "c p").replaceAll("in  ", "in 1"))).toEqual({
      ...TOY,
      labels: ["in 1", "a", "b"],
    });
  });

  test.each([
    ["L", -3, [5, 8]],
    ["G", -3, [8, 11]],
    ["E", 3, [8, 11]],
    ["E", -3, [5, 8]],
  ])("a range on an %s row of %d", async (sense, range, [low, high]) => {
    const { inequalities } = await read(
      mpsWith(`RANGES\n R cap ${range}`).replace(" L ", ` ${sense} `),
    );
    expect(inequalities).toEqual([
      [-1, -1, 0, -low],
      [1, 1, 0, high],
    ]);
  });

  const bounded = (line) => MPS.replace(/ UP BND {7}b.*/, line);
  test.each([
    [bounded(" UP BND b -2"), [-Infinity, -2], /lower bound as −∞.*negative upper bound/],
    [bounded(" UP BND b -2\n LO BND b -5"), [-5, -2]],
    [bounded(" MI BND b"), [-Infinity, Infinity]],
    [bounded(" FX BND b 2"), [2, 2]],
    [bounded(" BV BND b"), [0, 1], /relaxed 1 variable \(b\) from integers/],
    [bounded(" LO BND b 2\n SC BND b 5"), [0, 5], /from semi-continuous/],
    [bounded(" UP OTHER b 5"), [0, Infinity], /BOUNDS vector "BND", and not "OTHER"/],
    [
      bounded("").replace("    b ", " M 'MARKER' 'INTORG'\n b "),
      [0, 1],
      /range 0 to 1.*from integers/,
    ],
  ])("bounds: %#", async (text, range, warning = /^$/) => {
    const { set, warnings } = await parseSet(text);
    expect([set.lower[2], set.upper[2]]).toEqual(range);
    expect(warnings.join(" ")).toMatch(warning);
  });

  test.each([
    [mpsWith("SOS\n S1 SOS s 1\n a 1"), /line 18: special ordered sets/, "UNSUPPORTED"],
    [mpsWith("QCMATRIX cap\n a a 1"), /quadratic constraints/, "UNSUPPORTED"],
    [mpsWith("QSECTION cap\n a a 1"), /quadratic constraints/, "UNSUPPORTED"],
    [mpsWith("INDICATORS\n IF cap b 1"), /indicator constraints/, "UNSUPPORTED"],
    [mpsWith(" LO BND b 10"), /"b" must be at least 10 and at most 9/, "EMPTY_SET"],
    [mpsWith("MORE\n a 1"), /line 17: "MORE" is not a section/],
    [mpsWith(" UP BND c 1"), /line 17: .* names no variable/],
    [MPS.replace("-2.", "-2,5"), /line 10: "-2,5" is not a number/],
    [MPS.replace("cost                3", "m                   3"), /two coefficients/],
    [MPS.replace("RHS       cap", "RHS       cup"), /line 12: the row "cup" is not declared/],
    [MPS + MPS, /goes on after ENDATA/],
  ])("refuses: %#", (text, message, code?) => expectRefusal(parseSet(text), message, code));
});

describe("LP", () => {
  test.each([
    "in+a=<8",
    "8 >= in\n + a",
    "cap : 2in + 1 + a - in < 9 \\ a remark",
    "-inf <= 1.0e0 * in - -a <= 8",
    "bounds: in + a <= 8",
  ])("reads the row %j", async (row) => expect(await read(lpRow(row))).toEqual(TOY));

  test("reads Pyomo's layout, with a term on each line", async () => {
    const text =
      "\\* Source Pyomo *\\\n\nmin \no:\n+0 in\n\ns.t.\n\nc_e_m_:\n+1 in\n-1 a\n-2 b\n= 0\n\nLazy Constraints\n" +
      "c_u_cap_:\n+1 in\n+1 a\n<= 8\n\nbounds\n   0 <= in <= 6\n   -1 <= a <= +inf\n   0 <= b <= 9\nend\n";
    expect(await read(text)).toEqual(TOY);
  });

  test("takes variables from the objective, with indices in their names", async () => {
    const text = lpWith("x[1,a-b] free").replace("3 b", "3 b + [ b * x[1,a-b] + b ^ 2 ] / 2");
    expect(await read(text)).toMatchObject({
      labels: [...TOY.labels, "x[1,a-b]"],
      lower: [...TOY.lower, -Infinity],
    });
  });

  test("relaxes integer and semi-continuous variables", async () => {
    const { set, warnings } = await parseSet(
      lpWith("2 <= in\nBinaries\n b\nGenerals a\nSemi-Continuous\n in\nSOS"),
    );
    expect([set.lower, set.upper]).toEqual([TOY.lower, [6, Infinity, 1]]);
    expect(warnings.join(" ")).toMatch(
      /2 variables \(a, b\) from integers.*\(in\) from semi-continuous/,
    );
  });

  test.each([
    [lpRow("a + [ a ^ 2 ] <= 1"), /line 6: quadratic constraints/, "UNSUPPORTED"],
    [lpRow("b = 1 -> a <= 1"), /indicator constraints/, "UNSUPPORTED"],
    [lpWith("SOS\n s: S1 :: a:1 b:2"), /special ordered sets/, "UNSUPPORTED"],
    [lpWith("General Constraints\n g: a = MAX ( b , in )"), /general constraints/, "UNSUPPORTED"],
    [lpWith("in <= -1"), /at least 0 and at most -1/, "EMPTY_SET"],
    [lpRow("in <= 8 - a\n + b <= 3"), /line 6: expected a new line/],
    [lpRow("st + a <= 8"), /keyword cannot name a variable/],
    [lpRow("in a <= 8"), /line 6: expected \+, -/],
    [lpRow("2,5 in <= 8"), /line 6: .* found ","/],
    [lpRow("1 <= in >= 8"), /both be/],
    [LP.replace("Subject To", "Subjet To"), /line 5: expected "Subject To"/],
  ])("refuses: %#", (text, message, code?) => expectRefusal(parseSet(text), message, code));
});

describe("metabolic models", () => {
  const model = (level, reaction, after = "") =>
    `<sbml level="${level}"><model><listOfSpecies><species id="m"/></listOfSpecies><listOfReactions>` +
    `<reaction id="R_x__45__y" reversible="false"><listOfProducts><speciesReference species="m"${level > 2 ? ' stoichiometry="1"' : ""}/>` +
    `</listOfProducts>${reaction}</reaction></listOfReactions>${after}</model></sbml>`;
  const bound = (operation, value) =>
    `<fbc:fluxBound fbc:reaction="R_x__45__y" fbc:operation="${operation}" fbc:value="${value}"/>`;

  test.each([
    [
      "version 1 of fbc",
      model(
        3,
        "",
        `<fbc:listOfFluxBounds>${bound("greaterEqual", -2)}${bound("lessEqual", 3)}${bound("less", 7)}</fbc:listOfFluxBounds>`,
      ),
    ],
    [
      "a kinetic law",
      model(
        2,
        '<kineticLaw><listOfParameters><parameter id="LOWER_BOUND" value="-2"/><parameter id="UPPER_BOUND" value="3"/></listOfParameters></kineticLaw>',
      ),
    ],
  ])("takes bounds from %s", async (_, text) => {
    expect(await read(text)).toEqual({
      inequalities: [],
      equalities: [[1, 0]],
      lower: [-2],
      upper: [3],
      labels: ["x-y"],
    });
  });

  test("a parameter that may vary is a further coordinate", async () => {
    const { inequalities, labels } = await read(SBML.replace('variable="R_a"', 'variable="slack"'));
    expect([inequalities, labels[3]]).toEqual([[[1, 0, 0, 1, 8]], "slack"]);
  });

  const assigned =
    '<listOfInitialAssignments><initialAssignment symbol="six"/></listOfInitialAssignments></model>';
  test.each([
    [model(3, ""), /no flux bounds/],
    [SBML.replace('"linear"', '"quadratic"'), /quadratic constraint/, "UNSUPPORTED"],
    [SBML.replace("</model>", assigned), /formula for "six"/, "UNSUPPORTED"],
    [SBML.replace('Bound="six"', 'Bound="seven"'), /line 13: there is no parameter "seven"/],
    [SBML.replace("</reaction>", ""), /not valid XML/],
    [COBRA.replace('"m":-2', '"n":-2'), /reaction "b" uses "n"/],
    [COBRA.replace(',"upper_bound":9', ""), /reaction "b", upper_bound must be .* missing/],
    [
      COBRA.replace("{", '{"user_defined_constraints":[{}],'),
      /would change the set/,
      "UNSUPPORTED",
    ],
  ])("refuses: %#", (text, message, code?) => expectRefusal(parseSet(text), message, code));
});

test("parentheses in an LP file belong to names, and cannot group terms", async () => {
  await expectRefusal(parseSet(lpRow("cap: 2 (in + a) <= 8")), /parentheses cannot group/);
  const { labels } = await parseSet(lpRow("cap: z(1,2) + z(2,1) <= 8"));
  expect(labels).toEqual(expect.arrayContaining(["z(1,2)", "z(2,1)"]));
});

test("a name in an LP file that looks like a division gets a warning", async () => {
  const { warnings } = await parseSet(lpRow("cap: in + a/2 <= 8"));
  expect(warnings).toEqual([expect.stringMatching(/no division.*\(a\/2\)/)]);
});

test("an unknown MPS section is not lost in the objective's sense", async () => {
  expect(await read(mpsWith("OBJSENSE\n MAXIMIZE"))).toEqual(TOY);
  await expectRefusal(parseSet(mpsWith("OBJSENSE\n MAX\nDELAYEDROWS\n L late")), /DELAYEDROWS/);
});

test("a variable that only an LP file's bounds name gets a warning", async () => {
  const { warnings } = await parseSet(lpWith("Bounds\n a,b <= 3"));
  expect(warnings).toEqual([expect.stringMatching(/\(a,b\).*from the bounds/)]);
});
