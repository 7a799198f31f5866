// `loewner/dro`: two-stage distributionally robust optimisation with random recourse.

export { LoewnerError } from "../core/errors.js";
export {
  type InventoryInput,
  inventoryProblem,
  type PerProduct,
  randomInventory,
  type UncertainQuantity,
} from "./inventory.js";
export { Policy, type PolicyData, type PolicyPiece } from "./policy.js";
export { solveDro } from "./solve.js";
export * from "./types.js";
