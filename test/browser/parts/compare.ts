import { expect, test } from "vitest";
import type { DemoPart, Open } from "../demo-page.js";

const panel = (divergence: string) => `[data-divergence=${divergence}]`;
const matchOf = async (part: DemoPart, divergence: string) => Number(await part.text(`${panel(divergence)} .match b`));

/** The plain formulas, for one column. */
const TERMS: Record<string, (x: number, c: number) => number> = {
  squaredEuclidean: (x, c) => (x - c) ** 2,
  kl: (x, c) => x * Math.log(x / c) - x + c,
  itakuraSaito: (x, c) => x / c - Math.log(x / c) - 1,
};

/** The log axes of "Power spectra" run from 0.2 to 1,000. */
const valueAt = (position: number) => 0.2 * 5000 ** position;

export function testCompare(open: Open, backend: string) {
  test("on the first screen, the matching divergence beats Euclid on each kind of data", async () => {
    const part = await open("compare");
    for (const [set, divergence] of Object.entries({ spectra: "itakuraSaito", rates: "kl", directions: "cosine" })) {
      await part.find(`[value=${set}]`).check();
      await part.done();
      expect(await matchOf(part, divergence)).toBeGreaterThan(0.95);
      expect(await matchOf(part, "squaredEuclidean")).toBeLessThan(0.7);
      expect(await part.text(".code")).toContain(`divergence: "${divergence}"`);
    }
    expect(await part.backend()).toBe(backend);
    expect(part.requests.filter((url) => /\/data-|penguins/.test(url))).toEqual([]);
  });
}

export function testDragging(open: Open) {
  test("a dragged centre moves in every panel, and each draws its own borders", async () => {
    const part = await open("compare");
    const plot = `${panel("itakuraSaito")} .plot`;
    await part.done();
    const fitted = await part.placesIn(plot, ".handle");
    await part.drag(plot, fitted[3], [0.9, 0.9]);
    await part.find(`${plot} .handle`).nth(3).press("ArrowLeft");
    await part.done();
    const moved = await part.placesIn(plot, ".handle");
    expect(moved.flat()).toEqual(
      fitted
        .with(3, [0.87, 0.9])
        .flat()
        .map((value) => expect.closeTo(value, 2)),
    );

    const places = [0.1, 0.3, 0.5, 0.7, 0.9].flatMap((x, _, all) => all.map((y) => [x, y]));
    for (const [divergence, term] of Object.entries(TERMS)) {
      expect(await part.placesIn(panel(divergence), ".handle")).toEqual(moved);
      const nearest = places.map((place) => {
        const costs = moved.map((center) =>
          center.reduce((sum, c, axis) => sum + term(valueAt(place[axis]), valueAt(c)), 0),
        );
        return moved[costs.indexOf(Math.min(...costs))];
      });
      // The regions are faint, so the canvas keeps their colours only roughly.
      const [seen, expected] = await Promise.all(
        [places, nearest].map((at) => part.colorsAt(`${panel(divergence)} canvas`, at)),
      );
      const gaps = seen.map((color, index) =>
        Math.hypot(...color.map((value, channel) => value - expected[index][channel])),
      );
      expect(gaps.filter((gap) => gap > 25).length, divergence).toBeLessThanOrEqual(1);
    }

    await part.page.reload();
    await part.done();
    expect(await part.placesIn(plot, ".handle")).toEqual(moved);
    await part.press("Fit from here");
    await part.done();
    expect(await part.placesIn(`${panel("squaredEuclidean")}`, ".handle")).not.toEqual(
      await part.placesIn(plot, ".handle"),
    );
    await part.press("Reset");
    await part.done();
    expect(await part.placesIn(plot, ".handle")).toEqual(fitted);
  });
}
