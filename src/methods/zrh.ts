// Zhen, de Ruiter and den Hertog's approximation, for S v ≤ t with t = 1:
//
//     maximise det A   subject to   ‖Vᵀt + b‖ + tᵀw ≤ 1,   A = VᵀS,   Sᵀw = 0,   ‖Vⱼ‖ ≤ wⱼ.

import { unlessTimeout } from "../core/context.js";
import { type Matrix, range, toRows, transpose } from "../linalg/matrix.js";
import { constant, type Expression, Model, solveModel } from "../model/index.js";
import { requireSdpAllowed } from "./copositive/copositive.js";
import { radiusOf } from "../ellipsoid/framed.js";
import { inscribedWithCover, lorentzEllipsoid } from "./smvie/inscribed.js";
import { type Method, sdpSettings } from "./method.js";
import { enclosureOf } from "./smvie/smvie.js";

/** `level` replaces the 1 on the right, to bring A near the identity. */
export function zrhModel(S: Matrix, level = 1): { model: Model; V: Expression; w: Expression } {
  const [J, K] = [S.rows, S.cols];
  const model = new Model();
  const [A, b, V, w] = [model.symmetric(K), model.vector(K), model.matrix(J, K), model.vector(J)];
  model.maximize(model.detRoot(A));
  const t = new Float64Array(J).fill(1);
  model.secondOrder(constant(level).sub(w.sum()), V.transpose().rightMultiply(t).add(b));
  model.equal(V.transpose().rightMultiply(S), A);
  model.equal(w.leftMultiply(transpose(S)));
  for (const j of range(J)) model.secondOrder(w.entry(j), V.slice(j, 0, 1, K).transpose());
  return { model, V, w };
}

export const zrh: Method = async (problem, settings, context) => {
  requireSdpAllowed(settings, 'the method "zrh"');
  const [body] = problem.bodies;
  const K = body.rows.cols;
  const sdp = sdpSettings(settings);
  // By Proposition 2, K times any inscribed radius bounds this method's optimum from below.
  const bounding = { ...settings, solver: "auto" as const, tolerance: settings.tolerance / 10 };
  const innerRadius = radiusOf((await inscribedWithCover(body, bounding, context)).inner);
  const { model, V, w } = zrhModel(body.rows, K * innerRadius);
  const solution = await solveModel(model, sdp, context).catch(unlessTimeout);
  const rho = solution?.value(w).data ?? [];
  const contacts = solution
    ? toRows(solution.value(V)).map((Lambda, j) => ({ rho: rho[j], Lambda }))
    : [];
  const outer = lorentzEllipsoid(body, range(contacts.length), contacts);
  return {
    ...enclosureOf(problem, outer),
    gap: radiusOf(outer) / (outer.leastRatio * innerRadius) - 1,
    solver: sdp.solver,
  };
};
