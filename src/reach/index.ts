export type { ReachSystem, Varying } from "../sets/read-system.js";
export type { OutputBounds } from "./bounds.js";
export type { Link } from "./links.js";
export { REACH_METHODS, type ReachMethod } from "./planner.js";
export { reach, type ReachOptions, type ReachResult } from "./reach.js";
