import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { composedSet } from "../../../src/bench/families.js";
import { enclose, image, points, randomPolytope, sum, union } from "../../../src/index.js";
import { network } from "../../prepare/networks.js";
import { ball, expectClose, expectProven, gaussian, identity, range } from "../../support/sets.js";

const fixture = (name) =>
  JSON.parse(
    readFileSync(new URL(`../../fixtures/composed/${name}.json`, import.meta.url), "utf8"),
  );
const kernel = { solver: "newton", threads: 1 };

const FAMILIES = [
  "projection-half",
  "projection-2",
  "polytope-sum",
  "polytope-plus-ellipsoid",
  "ellipsoid-sum",
  "cut-cube-in-ellipsoids",
  "cut-ellipsoids",
  "ellipsoid-union",
  "polytope-union",
];

test.each(FAMILIES)(
  "%s has CSDP's radius at K = 6, and is proven optimal at K = 40",
  async (family) => {
    const [small, large] = [composedSet(family, 6, 1), composedSet(family, 40, 1)];
    const bySdp = await enclose(small, { solver: "csdp" });
    expectClose((await enclose(small, kernel)).ellipsoid.radius, bySdp.ellipsoid.radius);
    const result = await enclose(large, kernel);
    expect(result).toMatchObject({ status: "optimal", solver: "newton" });
    await expectProven(large, result, [false]);
  },
);

test.each(["polytope-sum", "cut-ellipsoids", "polytope-union"])(
  "%s has a proven answer and a true gap when stopped at once",
  async (family) => {
    const set = composedSet(family, 8, 1);
    const result = await enclose(set, { ...kernel, stop: AbortSignal.abort() });
    const { radius } = (await enclose(set, kernel)).ellipsoid;
    expect(result.status).toBe("feasible");
    expect(result.gap).toBeLessThan(Infinity);
    expect(result.ellipsoid.radius / (1 + result.gap)).toBeLessThanOrEqual(radius);
    await expectProven(set, result, [false]);
  },
);

test("of many balls, those that touch the unit sphere decide", async () => {
  const draw = gaussian(3);
  const at = (direction, distance) =>
    direction.map((x) => (distance * x) / Math.hypot(...direction));
  const inner = range(600).map(() => ball(at(draw.vector(3), 0.85 * draw.uniform()), 0.1));
  const outer = identity(3).flatMap((axis) => [0.8, -0.8].map((d) => ball(at(axis, d), 0.2)));
  const set = union(...inner, ...outer);
  const result = await enclose(set, kernel);
  expect(result.status).toBe("optimal");
  expectClose(result.ellipsoid.radius, 1);
  await expectProven(set, result, [false]);
});

test("a union of copies, whose dual is not unique, is no larger than one", async () => {
  const member = randomPolytope(45, 45, 2);
  const copy = () => image(identity(45), range(45).fill(0), member);
  const result = await enclose(union(copy(), copy(), copy()), kernel);
  expect(result.status).toBe("optimal");
  expectClose(result.ellipsoid.radius, (await enclose(member)).ellipsoid.radius);
});

test("translates outside the working set borrow a proof", async () => {
  const set = sum(randomPolytope(3, 9, 5), points(gaussian(4).matrix(80, 3)));
  const result = await enclose(set, kernel);
  expect(result.status).toBe("optimal");
  expectClose(result.ellipsoid.radius, (await enclose(set, { solver: "csdp" })).ellipsoid.radius);
  await expectProven(set, result, [false]);
});

// Beyond x = 1 − h, the unit disc's smallest ellipse has the semi-axes 2h/3 and √(8h/3), as h → 0.
test.each([
  ["cap", 1e-4, 1e-4],
  ["thin-cap", 1 - 0.99999999, 2e-6],
])("the %s has the ellipse of a parabolic segment", async (name, h, accuracy) => {
  for (const solver of ["newton", "csdp"]) {
    const result = await enclose(fixture(name), { solver });
    expect(result.status).toBe("optimal");
    expectClose(
      result.ellipsoid.radius,
      Math.sqrt(((2 * h) / 3) * Math.sqrt((8 * h) / 3)),
      accuracy,
    );
  }
});

test("a flat image of a thin cap stays near its hull", async () => {
  const cap = {
    type: "intersection",
    sets: [ball([0], 1), { type: "polytope", S: [[-1]], t: [-0.99999] }],
  };
  const set = image([[-0.45], [-0.74], [1.01]], [0.2, 0.3, -0.1], sum(cap, randomPolytope(1, 3)));
  const result = await enclose(set, kernel);
  expect(result.status).toBe("optimal");
  await expectProven(set, result, [false]);
});

test.each(["newton", "csdp"])("a lens of width 2e-10 is optimal on %s", async (solver) => {
  const result = await enclose(fixture("lens"), { ...kernel, solver });
  expect(result.status).toBe("optimal");
  await expectProven(fixture("lens"), result);
});

// The mean of the two forms is 1 − ‖b‖² − ‖x‖², and by symmetry no other weights do better.
test.each([
  [0.3, "newton"],
  [1.1, "newton"],
  [0.3, "csdp"],
])("a lens at the angle %f has the radius of its rim on %s", async (angle, solver) => {
  const b = [Math.cos(angle), Math.sin(angle)].map((value) => (1 - 1e-11) * value);
  const sets = [b, b.map((value) => -value)].map((center) => ball(center, 1));
  const squares = b.map((value) => BigInt(value * 2 ** 60) ** 2n);
  const rim = Math.sqrt(Number(2n ** 120n - squares[0] - squares[1])) / 2 ** 60;

  const { ellipsoid, status, gap } = await enclose({ type: "intersection", sets }, { solver });
  expect(status).toBe("optimal");
  expectClose(ellipsoid.radius, rim, gap + 1e-9);
});

// Their gaps stay high for over thirty steps, while columns come in.
test.each([8, 55])("four fluxes of the network %i are enclosed optimally", async (seed) => {
  const fluxes = network(40, seed);
  const set = image(identity(fluxes.lower.length).slice(0, 4), undefined, fluxes);
  const result = await enclose(set, kernel);
  expect(result.status).toBe("optimal");
  await expectProven(set, result, [false]);
});
