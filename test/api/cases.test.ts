import { describe, expect, test } from "vitest";
import { enclose, inscribe, verify } from "../../src/index.js";
import { readSet } from "../../src/io/index.js";
import { referenceCases } from "../support/cases.js";
import { expectClose, expectProven } from "../support/sets.js";
import { hasShared, sharedJson, sharedPath } from "../support/shared.js";

const cases = ["polytopes", "sets", "hard"].flatMap(referenceCases);

const HAS_KERNEL = ["copositive", "exact", "smvie"];

describe.each(cases)(
  "$name",
  ({ set, radius = {}, rank, error, inscribedRadius, vertices = [] }) => {
    const runs = Object.keys(radius).flatMap((method) =>
      (HAS_KERNEL.includes(method) ? ["auto", "csdp"] : ["csdp"]).map((solver) => [method, solver]),
    );

    test.each(runs)("%s on %s", async (method, solver) => {
      const result = await enclose(set, { method, solver });
      expect(result).toMatchObject({ format: 1, status: "optimal", method });
      expectClose(result.ellipsoid.radius, radius[method], 1e-5);
      if (rank !== undefined) expect(result.ellipsoid.rank).toBe(rank);
      for (const vertex of vertices) expect(result.ellipsoid.contains(vertex, 1e-6)).toBe(true);
      await expectProven(set, result);
    });

    test.each(inscribedRadius ? ["newton", "csdp"] : [])("inscribe on %s", async (solver) => {
      const result = await inscribe(set, { solver });
      expect(result).toMatchObject({ status: "optimal", solver });
      expectClose(result.ellipsoid.radius, inscribedRadius, 1e-5);
      expect(await verify(set, result, { inner: true })).toMatchObject({ valid: true });
    });

    test.each(error ? [error] : [])("gives %s", async (code) => {
      await expect(enclose(set)).rejects.toMatchObject({ name: "LoewnerError", code });
    });
  },
);

describe.runIf(hasShared)("other people's files", () => {
  const solve = async (name) => {
    const { set } = await readSet(sharedPath(`public/${name}`), { flat: true });
    return { set, result: await enclose(set) };
  };

  test.each(Object.entries(sharedJson("public/expected.json", {})))(
    "%s",
    async (name, expected) => {
      if (expected.error)
        return expect(solve(name)).rejects.toMatchObject({ code: expected.error });
      const { set, result } = await solve(name);
      expect(result).toMatchObject({
        status: "optimal",
        ellipsoid: { dimension: expected.dimension, rank: expected.rank },
      });
      expectClose(result.ellipsoid.radius, expected.radius, 1e-5);
      await expectProven(set, result, expected.dimension <= 60 ? undefined : [false]);
    },
  );

  test("entries above 1e12 get a verified answer", async () => {
    const { set, result } = await solve("cddlib/kkd18_4.ine");
    await expectProven(set, result);
  });

  test("the metabolic polytope has the same radius on CSDP", async () => {
    const { set } = await readSet(sharedPath("public/volesti/polytope_e_coli.ine"));
    const result = await enclose(set, { solver: "csdp" });
    expect(result).toMatchObject({ status: "optimal", solver: "csdp" });
    expectClose(result.ellipsoid.radius, 133.43968, 1e-5);
    await expectProven(set, result);
  });
});
