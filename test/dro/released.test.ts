import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../src/core/package-root.js";
import { Policy, solveDro } from "../../src/dro/index.js";
import { Ellipsoid } from "../../src/index.js";
import { leastSlack, relative, verticesOf } from "./problems.js";

const fixture = (name) =>
  JSON.parse(readFileSync(packagePath("test", "fixtures", "released", "dro", name), "utf8"));
const [problem, stored] = [fixture("inventory.json"), fixture("inventory-result.json")];

test("a policy stored by version 0.1.0 opens, and meets the constraints on its cells", () => {
  const policy = Policy.fromJSON(JSON.stringify(stored.policy));
  expect(policy.toJSON()).toEqual(stored.policy);
  for (const { set, ellipsoid } of stored.cells) {
    for (const xi of verticesOf(set)) {
      expect(Ellipsoid.fromJSON(ellipsoid).contains(xi)).toBe(true);
      expect(leastSlack(problem, stored.x, policy.evaluate(xi), xi)).toBeGreaterThan(-1e-4);
    }
  }
});

test("its problem still has that objective, and its ellipsoids can be given back", async () => {
  const ellipsoids = stored.cells.map(({ ellipsoid }) => Ellipsoid.fromJSON(ellipsoid));
  for (const options of [{}, { ellipsoids }]) {
    const result = await solveDro(problem, options);
    expect(Object.keys(result)).toEqual(Object.keys(stored));
    expect(relative(result.objective, stored.objective)).toBeLessThan(1e-4);
  }
});
