// Small files of the formats that have no fixture, written from the formats' definitions.

/** Three fluxes with in = a + 2b and in + a ≤ 8, where 0 ≤ in ≤ 6, −1 ≤ a and 0 ≤ b ≤ 9. */
export const MODELS = {
  "a.mps": `* a comment
NAME          TOY
ROWS
 N  cost
 E  m
 L  cap
COLUMNS
    in        m                   1.   cap                 1.
    a         m                  -1.   cap                 1.
    b         cost                3.   m                  -2.
RHS
    RHS       cap                 8.
BOUNDS
 UP BND       in                  6.
 LO BND       a                  -1.
 UP BND       b                   9.
ENDATA
`,
  "a.lp": `\\ a comment
Maximize
 cost: 0 in + 0 a + 3 b
Subject To
 m: in - a - 2 b = 0
 cap: in + a <= 8
Bounds
 in <= 6
 a >= -1
 0 <= b <= 9
End
`,
  "cobra.json": JSON.stringify({
    metabolites: [{ id: "m" }, { id: "cap", _bound: 8, _constraint_sense: "L" }],
    reactions: [
      { id: "in", metabolites: { m: 1, cap: 1 }, lower_bound: 0, upper_bound: 6 },
      { id: "a", metabolites: { m: -1, cap: 1 }, lower_bound: -1, upper_bound: "inf" },
      { id: "b", metabolites: { m: -2 }, lower_bound: 0, upper_bound: 9 },
    ],
  }),
  "a.xml": `<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
  xmlns:fbc="http://www.sbml.org/sbml/level3/version1/fbc/version3">
<model>
<annotation><listOfSpecies><species id="noise"/></listOfSpecies></annotation>
<listOfSpecies><species id="M_m" boundaryCondition="false"/><species id="M_out" boundaryCondition="true"/></listOfSpecies>
<listOfParameters>
<parameter id="zero" value="0"/><parameter id="one" value="1"/><parameter id="back" value="-1"/>
<parameter id="six" value="6"/><parameter id="eight" value="8"/><parameter id="nine" value="9"/>
<parameter id="none" value="-INF"/><parameter id="slack" constant="false"/>
</listOfParameters>
<listOfReactions>
<reaction id="R_in" reversible="false" fbc:upperFluxBound="six">
<listOfReactants><speciesReference species="M_out" stoichiometry="1"/></listOfReactants>
<listOfProducts><speciesReference species="M_m" stoichiometry="1"/></listOfProducts>
</reaction>
<reaction id="R_a" reversible="true" fbc:lowerFluxBound="back">
<listOfReactants><speciesReference species="M_m" stoichiometry="1"/></listOfReactants>
</reaction>
<reaction id="R_b" reversible="false" fbc:lowerFluxBound="zero" fbc:upperFluxBound="nine">
<listOfReactants><speciesReference species="M_m" stoichiometry="3"/></listOfReactants>
<listOfProducts><speciesReference species="M_m" stoichiometry="1"/></listOfProducts>
</reaction>
</listOfReactions>
<fbc:listOfUserDefinedConstraints><fbc:userDefinedConstraint fbc:lowerBound="none" fbc:upperBound="eight">
<fbc:listOfUserDefinedConstraintComponents>
<fbc:userDefinedConstraintComponent fbc:coefficient="one" fbc:variable="R_in" fbc:variableType="linear"/>
<fbc:userDefinedConstraintComponent fbc:coefficient="one" fbc:variable="R_a" fbc:variableType="linear"/>
</fbc:listOfUserDefinedConstraintComponents>
</fbc:userDefinedConstraint></fbc:listOfUserDefinedConstraints>
</model>
</sbml>
`,
};

export const VERTICES = [
  [0, 0, 0.5],
  [1.25, 0, 0],
  [0, -2, 0],
  [0, 0, 3],
];
const FACES = [
  [0, 1, 2],
  [1, 2, 3],
];

const lines = (rows, before = "", after = "") =>
  rows.map((row) => `${before}${row.join(" ")}${after}\n`).join("");

/** Faces come first, and a colour lies between the coordinates. */
const plyHeader = (format) =>
  `ply\nformat ${format} 1.0\ncomment 1 2 3\nelement face 2\nproperty list uchar int vertex_indices\n` +
  "element vertex 4\nproperty float x\nproperty uint8 red\nproperty double y\nproperty float z\nend_header\n";

export const TEXT_MESHES = {
  "a.obj": `# 1 2 3\nmtllib a.mtl\n${lines(VERTICES, "v ", " 1 0 0")}vn 9 9 9\nvt 9 9\nf 1//1 2//1 \\\n 3//1\nf -1 -2 -3\n`,
  "a.ply":
    plyHeader("ascii") + lines(FACES, "3 ") + lines(VERTICES.map(([x, y, z]) => [x, 255, y, z])),
  "a.off": `COFF\n# a comment\n4 2 0\n${lines(VERTICES, "", " 9 9 9 9")}${lines(FACES, "3 ")}`,
  "a.stl": `solid a\n${FACES.map(
    (face) =>
      `facet normal 9 9 9\nouter loop\n${lines(
        face.map((i) => VERTICES[i]),
        "vertex ",
      )}endloop\nendfacet\n`,
  ).join("")}endsolid a\n`,
};

/** Each part is text, or a Buffer's type with numbers. */
function packed(...parts) {
  const pack = ([type, ...numbers]) =>
    numbers.map((number) => {
      const bytes = Buffer.alloc(8);
      return bytes.subarray(0, bytes[`write${type}`](number));
    });
  return Buffer.concat(
    parts.flatMap((part) => (typeof part === "string" ? Buffer.from(part) : pack(part))),
  );
}

const binaryPly = (format, order) =>
  packed(
    plyHeader(format),
    ...FACES.flatMap((face) => [
      ["UInt8", 3],
      [`Int32${order}`, ...face],
    ]),
    ...VERTICES.flatMap(([x, y, z]) => [
      [`Float${order}`, x],
      ["UInt8", 255],
      [`Double${order}`, y],
      [`Float${order}`, z],
    ]),
  );

export const BINARY_MESHES = {
  "little.ply": binaryPly("binary_little_endian", "LE"),
  "big.ply": binaryPly("binary_big_endian", "BE"),
  "binary.off": packed(
    "OFF BINARY\n",
    ["Int32BE", 4, 2, 0],
    ["FloatBE", ...VERTICES.flat()],
    ...FACES.map((face) => ["Int32BE", 3, ...face, 0]),
  ),
  "binary.stl": packed(
    "solid, as some binary headers start too".padEnd(80),
    ["UInt32LE", 2],
    ...FACES.flatMap((face) => [
      ["FloatLE", 9, 9, 9, ...face.flatMap((i) => VERTICES[i])],
      ["UInt16LE", 0],
    ]),
  ),
};
