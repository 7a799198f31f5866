// Formats that are known but not read. Many would pass for a table, and give another set.

import { invalidInput } from "../core/errors.js";
import { extensionOf, HEAD_LENGTH } from "./recognise.js";

interface Foreign {
  /** Follows "is". */
  what: string;
  wayOut: string;
  /** In the file's start, taken as Latin-1 if it is binary. */
  mark?: RegExp;
  extensions?: string;
}

const AS_CDD = 'Put the rows between "begin" and "end" of a cdd file';
const AS_MESH = "Export it as PLY, OBJ or STL, for instance with MeshLab or meshio";
const AS_SCAN = "Export it as PLY, for instance with CloudCompare";
const AS_MPS = "Have the program write it as an MPS file";
const AS_ARRAYS = "Load it, and save the numbers as CSV or .npy";
const AS_ATOMS =
  "Save the atoms' x, y and z as CSV, for instance with Biopython, ASE or MDAnalysis";
const UNPACK = "Unpack it first: only gzip is read";

const BINARY: readonly Foreign[] = [
  { what: "compressed with bzip2", mark: /^BZh\d1AY/, wayOut: UNPACK },
  { what: "compressed with xz", mark: /^\xfd7zXZ/, wayOut: UNPACK },
  { what: "compressed with Zstandard", mark: /^\(\xb5\/\xfd/, wayOut: UNPACK },
  { what: "a 7-Zip or RAR archive", mark: /^(?:7z\xbc\xaf|Rar!\W)/, wayOut: UNPACK },
  { what: "a tar archive", mark: /^[^]{257}ustar[\0 ]/, wayOut: UNPACK },
  { what: "a Parquet file", mark: /^PAR1[^\t\n\r -~]/, wayOut: AS_ARRAYS },
  { what: "an Arrow or Feather file", mark: /^(?:ARROW1\0|FEA1\0)/, wayOut: AS_ARRAYS },
  { what: "an SQLite database", mark: /^SQLite format 3/, wayOut: AS_ARRAYS },
  { what: "a NetCDF file", mark: /^CDF[^ -~]\0/, wayOut: AS_ARRAYS },
  { what: "a Python pickle", mark: /^\x80[^\t-\xff]/, wayOut: AS_ARRAYS },
  { what: "an R data file", mark: /^(?:RD[AXB]\d\n|X\n\0\0\0)/, wayOut: AS_ARRAYS },
  { what: "a LAS scan", mark: /^LASF[^]{0,20}\0/, wayOut: AS_SCAN },
  { what: "an E57 scan", mark: /^ASTM-E57/, wayOut: AS_SCAN },
  { what: "a glTF scene", mark: /^glTF\W/, extensions: "gltf glb", wayOut: AS_MESH },
  { what: "an FBX scene", mark: /^(?:Kaydara FBX|; FBX \d)/, wayOut: AS_MESH },
  { what: "a 3MF model", extensions: "3mf", wayOut: AS_MESH },
  {
    what: "a PDF document or an image",
    mark: /^(?:%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a)/,
    wayOut: "Give the set's numbers instead",
  },
  // These have a header in text, which binary data may follow.
  {
    what: "a PCD scan",
    mark: /^(?:# \.PCD|VERSION [.\d]+\s+FIELDS )/,
    extensions: "pcd",
    wayOut: AS_SCAN,
  },
  {
    what: "a VTK file",
    mark: /^# vtk DataFile|<VTKFile\s/,
    extensions: "vtk vtu vtp",
    wayOut: AS_MESH,
  },
  { what: "a Gmsh mesh", mark: /^\$MeshFormat/, extensions: "msh", wayOut: AS_MESH },
];

const TEXT: readonly Foreign[] = [
  {
    what: "a semidefinite program, not a set",
    extensions: "dat-s",
    wayOut: 'Solve it with "loewner sdp"',
  },
  {
    what: "a conic program (CBF)",
    mark: /^VER\s+\d\s+(?:OBJSENSE|\w*CONES)/m,
    extensions: "cbf",
    wayOut: AS_MPS,
  },
  {
    what: "an AMPL or GAMS model",
    mark: /^g\d[ \d]*\t# problem/,
    extensions: "nl mod gms",
    wayOut: AS_MPS,
  },
  {
    what: "an lp_solve model",
    mark: /^[ \t]*m(?:in|ax)(?:imi[sz]e)?[ \t]*:[^;:]*;(?=[^;]*[<>=])/im,
    wayOut: "Convert it: lp_solve -parse FILE -wfmps FILE.mps",
  },
  {
    what: "in Netlib's compressed MPS",
    mark: /^NAME .*\n(?: +\d+){8} *\n/,
    wayOut: "Expand it with Netlib's emps",
  },
  {
    what: "a COBRA model in YAML",
    mark: /^(?:- )?metabolites:[ \t]*\r?\n\s*- /m,
    wayOut: "Convert it with COBRApy's save_json_model",
  },
  {
    what: "a polymake file",
    mark: /^(?:_application |(?:POINTS|VERTICES)[ \t]*\r?\n[ \t]*1 |(?:FACETS|INEQUALITIES)[ \t]*\r?\n)|xmlns="[^"]*polymake/m,
    wayOut: `${AS_CDD}: FACETS as an H-representation, or POINTS as a V-representation`,
  },
  {
    what: "a PORTA file",
    mark: /^(?:INEQUALITIES|CONV|CONE)_SECTION/m,
    extensions: "ieq poi",
    wayOut: `${AS_CDD}, or write the inequalities as an LP file`,
  },
  {
    what: "a Normaliz file",
    mark: /^amb_space\s/m,
    wayOut: `${AS_CDD}, with the last column first`,
  },
  {
    what: "a LattE file",
    extensions: "hrep vrep latte",
    wayOut: `${AS_CDD}, with "integer" after the two counts, and "V-representation" first for vertices`,
  },
  {
    what: "a Qhull file of halfspaces",
    mark: /^\s*\d+ 1[ \t]*\r?\n[-+.\de \t]+\r?\n\s*\d+[ \t]*\r?\n\s*\d+[ \t]*\r?\n/,
    wayOut: 'Keep only the rows, negate their last column, and read them with "as" set to polytope',
  },
  {
    what: "a Qhull file",
    mark: /^\s*\d+(?:[ \t]+[a-z#].*|[ \t]*)\r?\n\s*\d+[ \t]*\r?\n[ \t]*[-+.\de]+[ \t]+[-+.\d]/i,
    wayOut:
      'Delete its two lines of counts. For halfspaces, also negate the last column and set "as" to polytope',
  },
  {
    what: "a Protein Data Bank file",
    mark: /^(?:(?:ATOM {2}|HETATM)[ \d]{4}\d |HEADER {4}.{40}\d\d-[A-Z]{3}-\d\d|_atom_site[._])/m,
    extensions: "pdb cif mmcif",
    wayOut: AS_ATOMS,
  },
  {
    what: "a molecule file",
    mark: /^@<TRIPOS>|^[ \d]{30,} V[23]000/m,
    extensions: "mol mol2 sdf gro",
    wayOut: AS_ATOMS,
  },
  {
    what: "a LIBSVM file",
    mark: /^\s*[-+]?[\d.]+(?: +\d+:[-+.\de]+){2}/,
    extensions: "libsvm svm",
    wayOut: AS_ARRAYS,
  },
  {
    what: "a Medit, TetGen or Triangle mesh",
    mark: /^\s*MeshVersionFormatted/,
    extensions: "mesh node ele smesh",
    wayOut: AS_MESH,
  },
  {
    what: "a polymake or Triangle file",
    extensions: "poly",
    wayOut: `${AS_CDD}, or save the points alone as CSV`,
  },
  {
    what: "a CAD or scene file",
    mark: /^(?:ISO-10303-21;|#VRML |#usda |\s*0\s+SECTION\s+2\s)|<COLLADA\s|<X3D[\s>]/,
    extensions: "step stp iges igs dxf dae wrl x3d",
    wayOut: AS_MESH,
  },
  { what: "a PTX scan", extensions: "ptx", wayOut: AS_SCAN },
  {
    what: "an ESRI grid",
    mark: /^\s*ncols\s+\d+\s+nrows\s/i,
    wayOut: "Convert it: gdal_translate -of XYZ FILE points.xyz",
  },
  {
    what: "XML or HTML, but not SBML",
    mark: /^\s*<(?:\?xml|!|[a-z][\w:]*(?:\s+[\w:]+=|>\s*<))/i,
    wayOut: AS_ARRAYS,
  },
];

export function refuseForeignBytes(bytes: Buffer, name: string): void {
  refuse(BINARY, bytes.toString("latin1", 0, 1024), name);
}

export function refuseForeignText(text: string, name: string): void {
  refuse([...BINARY, ...TEXT], text.slice(0, HEAD_LENGTH), name);
}

function refuse(formats: readonly Foreign[], head: string, name: string): void {
  const extension = extensionOf(name);
  const found =
    formats.find(({ mark }) => mark?.test(head)) ??
    formats.find(({ extensions }) => extensions?.split(" ").includes(extension));
  if (found) throw invalidInput(`${name} is ${found.what}. ${found.wayOut}.`);
}
