import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { DemoPart, Open } from "../demo-page.js";

const PENGUINS: Record<string, string | number>[] = JSON.parse(
  readFileSync(new URL("../../../node_modules/vega-datasets/data/penguins.json", import.meta.url), "utf8"),
).map((penguin: object, row: number) => ({ ...penguin, row }));
const MEASURES = ["Beak Length (mm)", "Beak Depth (mm)", "Flipper Length (mm)", "Body Mass (g)"];

const meanOf = (values: number[]) => values.reduce((total, value) => total + value) / values.length;
const column = (rows: typeof PENGUINS, name: string) => rows.map((row) => Number(row[name]));
const discs = (part: DemoPart) => part.placesIn(".scatter", ".disc");
const close = (values: number[], digits = 2) => values.map((value) => expect.closeTo(value, digits));

/** Three groups of nine rows, each group `step` beyond the last on a scale whose inverse is `from`. */
function ladder(from: (value: number) => number, step: number) {
  const rows = Array.from({ length: 27 }, (_, row) => {
    const level = step * (1 + Math.floor(row / 9));
    return [row % 3, Math.floor(row / 3) % 3, 1].map((nudge) => from(level + 0.01 * step * (nudge - 1)));
  });
  return ["a,b,c", ...rows].join("\n");
}

export function testExplorer(open: Open) {
  test("choosing a cluster shows what sets it apart, and its most typical rows", async () => {
    const part = await open("data");
    await part.done();
    expect(await part.text("#credit")).toMatch(/Kristen Gorman.*CC0.*vega-datasets/);
    await part.press(/Species: Gentoo, high Flipper Length \(mm\), low Beak Depth \(mm\) 123 rows/);

    const measured = PENGUINS.filter((penguin) => penguin["Body Mass (g)"] !== null);
    const gentoos = measured.filter(({ Species }) => Species === "Gentoo");
    const others = measured.filter(({ Species }) => Species !== "Gentoo");
    const traits = await part.cells("li:has([aria-expanded=true])");
    const masses = [gentoos, others].map((rows) =>
      Math.round(meanOf(column(rows, "Body Mass (g)"))).toLocaleString("en"),
    );
    expect(traits[0]).toEqual(["Species: Gentoo", "", "100%", "0%"]);
    expect(traits).toContainEqual(["Body Mass (g)", "", ...masses]);
    expect(traits.flat().join()).not.toContain("Sex");

    const gaps = gentoos.map((penguin) => {
      const terms = MEASURES.map((name) => {
        const all = column(measured, name);
        const mean = meanOf(all);
        return (Number(penguin[name]) - meanOf(column(gentoos, name))) ** 2 / meanOf(all.map((x) => (x - mean) ** 2));
      });
      return { row: String(Number(penguin.row) + 1), gap: meanOf(terms) };
    });
    const nearest = gaps.sort((a, b) => a.gap - b.gap).slice(0, 6);
    const typical = async () => (await part.cells("#typical")).map(([row]) => row);
    await expect.poll(typical).toEqual(nearest.map(({ row }) => row));

    await part.page.reload();
    await part.done();
    expect(await typical()).toEqual(nearest.map(({ row }) => row));
    await part.press("Countries");
    await part.done();
    expect(await part.text("#credit")).toContain("Gapminder");
    expect(await part.text("#projection-note")).toMatch(/^187 rows, on log scales/);
  });

  test("the projection is zoomed, panned and pointed at", async () => {
    const part = await open("data?file=corners.csv&k=3");
    await part.drop("corners.csv", "name,x,y\nant,0,0\nbee,50,40\ncat,100,100\n");
    await part.done();
    const { mouse } = part.page;
    const bee = [0.5, 0.05 + 0.9 * 0.4];
    const sorted = async () => (await discs(part)).sort(([a], [b]) => a - b).flat();
    const whole = [0.05, 0.05, ...bee, 0.95, 0.95];
    await expect.poll(sorted).toEqual(close(whole));

    await mouse.move(...(await part.pixelAt(".scatter", bee)));
    await expect.poll(() => part.find(".tooltip dd").allTextContents()).toEqual(["bee", "50", "40"]);
    await mouse.wheel(0, -240);
    const doubled = whole.map((value, at) => 2 * value - bee[at % 2]);
    await expect.poll(sorted).toEqual(close(doubled));
    await part.drag(".scatter", [0.2, 0.2], [0.4, 0.3]);
    await expect.poll(sorted).toEqual(close(doubled.map((value, at) => value + [0.2, 0.1][at % 2])));
    expect(await part.address).not.toContain("cluster=");

    await mouse.click(...(await part.pixelAt(".scatter", [bee[0] + 0.2, bee[1] + 0.1])));
    await expect.poll(() => part.cells("#typical")).toEqual([["2", "bee", "50", "40"]]);
    await part.press("Show all");
    await expect.poll(sorted).toEqual(close(whole));
    await part.find(".scatter").press("+");
    await part.find(".scatter").press("ArrowRight");
    await expect.poll(sorted).toEqual(close(whole.map((value, at) => 2 * value - [0.6, 0.5][at % 2])));
  });

  test("groups that are evenly spaced to a divergence are evenly spaced in its projection", async () => {
    const part = await open("data?file=ladder.csv");
    const ladders = {
      itakuraSaito: ladder(Math.exp, 4),
      kl: ladder((root) => root ** 2, 10),
      logistic: ladder((angle) => Math.sin(angle) ** 2, 0.5),
    };
    for (const [divergence, content] of Object.entries(ladders)) {
      await part.drop("ladder.csv", content);
      await part.done();
      await part.set({ divergence, k: 3 });
      await part.done();
      const across = async () => (await discs(part)).map(([right]) => right).sort();
      await expect.poll(across, { message: divergence }).toEqual(close([0.056, 0.5, 0.944]));
    }
  });

  test("texts are clustered, and each cluster is named by its own words", async () => {
    const topics = [
      ["goal", "match", "referee", "striker"],
      ["flour", "oven", "butter", "dough"],
      ["орбита", "ракета", "спутник", "луна"],
    ];
    const texts = Array.from({ length: 60 }, (_, row) => {
      const own = topics[row % 3].filter((_, word) => word !== Math.floor(row / 3) % 4);
      return `The news is ${own.join(" and ")} today`;
    });
    const part = await open("data?file=notes.json&k=3");
    await part.drop("notes.json", JSON.stringify([...texts, "?"].map((note) => ({ note }))));
    await part.done();
    const named = (await part.find("#clusters button b").allTextContents()).map((line) =>
      line.match(/\p{L}+/gu)?.sort(),
    );
    expect(named.sort()).toEqual(topics.map((words) => words.toSorted()).sort());
    expect((await part.cells("li:has([aria-expanded=true])"))[0].slice(2)).toEqual(["75%", "0%"]);
    expect(await part.figure("Without words")).toBe(1);
  });
}
