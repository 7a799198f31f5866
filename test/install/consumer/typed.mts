import { enclose, polytope, type Result } from "loewner";
import { readSet } from "loewner/io";
import { Model, solveModel } from "loewner/model";
export * as dro from "loewner/dro";
export * as plot from "loewner/plot";
export * as reach from "loewner/reach";

const result: Result = await enclose(polytope([[1], [-1]], [1, 1]));
export const radius: number = result.ellipsoid.radius;
export const rows: number = new Model().symmetric(2).rows;

// @ts-expect-error -- were the types lost, this would pass
await enclose((await readSet("set.json")).set, { method: "none" });
export const model: Parameters<typeof solveModel>[0] = new Model();
