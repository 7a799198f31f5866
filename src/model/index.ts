// `loewner/model`: conic and determinant problems in affine matrix expressions.

export { LoewnerError } from "../core/errors.js";
export { type Matrix, toRows } from "../linalg/matrix.js";
export type { BlockSdp } from "../solvers/sdp/block-sdp.js";
export type { MosekOptions } from "../solvers/sdp/mosek.js";
export { type SdpOptions, type SdpSolution, type SdpStatus, solveSdp } from "../solvers/sdp/sdp.js";
export { blocks, constant, diag, schur, sumOf, weightedSum } from "./compose.js";
export type { Constraint } from "./constraint.js";
export { type Constant, Expression, type Operand } from "./expression.js";
export type { Form, Lowering } from "./lowering.js";
export { Model, solveModel, type SolveOptions } from "./model.js";
export type { ModelSettings, ModelStatus } from "./solve-conic.js";
export type { Solution } from "./solve.js";
