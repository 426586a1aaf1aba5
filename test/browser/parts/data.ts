import { readFileSync } from "node:fs";
import { tableFromArrays } from "apache-arrow";
import { loadModel } from "generalized-kmeans";
import { parseTable, serializeTable } from "generalized-kmeans/io";
import { expect, test } from "vitest";
import type { DemoPart, Open } from "../demo-page.js";

const MARKUP = "<img src=x onerror=document.title=1>";

/** Three groups of 20 rows, spread evenly about these means. */
// biome-ignore format: a table
const MEANS = [[10, 500], [50, 100], [90, 900]];
const ROWS = Array.from({ length: 60 }, (_, row) => {
  const [x, y] = MEANS[Math.floor(row / 20)];
  return [x + (row % 5) - 2, y + 10 * (row % 4) - 15];
});

async function centersOf(part: DemoPart) {
  const rows = await part.find("#centers tbody tr").allInnerTexts();
  return rows.map((row) => row.split("\t").slice(1).map(Number)).sort((a, b) => a[1] - b[1]);
}

function expectThreeGroups(labels: unknown[]) {
  expect(labels).toEqual(ROWS.map((_, row) => labels[20 * Math.floor(row / 20)]));
  expect(new Set(labels).size).toBe(3);
}

export function testData(open: Open, backend: string) {
  test("a CSV file is clustered, shown as text, and downloaded with its labels and model", async () => {
    const part = await open("data");
    const lines = [
      `zip;<b>width</b>;height;${MARKUP}`,
      ...ROWS.map(([x, y], row) => `00${row};${x},00;${y};${MARKUP}`),
      "099;n/a;1;incomplete",
    ];
    await part.drop("<i>shops.csv", lines.join("\n"));
    await part.done();
    expect(await part.figure("Suggested k")).toBe(3);
    expect(await part.figure("Skipped as incomplete")).toBe(1);
    expect(await part.figure("Silhouette")).toBeGreaterThan(0.95);
    expect(await centersOf(part)).toEqual(MEANS.map((mean) => [20, ...mean]));
    expect(await part.find("#elbow circle").count()).toBe(10);
    expect(await part.find("#silhouette circle").count()).toBe(9);
    expect(await part.find("#projection .marker").count()).toBe(3);
    expect(await part.text("#projection .note")).toBe("60 rows, with <b>width</b> across and height up.");
    expect(await part.backend()).toBe(backend);

    expect(await part.text("#file-name")).toBe("<i>shops.csv");
    for (const place of ["#preview tbody", "#columns"]) expect(await part.text(place)).toContain(MARKUP);
    for (const place of ["#centers", ".code"]) expect(await part.text(place)).toContain("<b>width</b>");
    expect(await part.find(":is(img, b, i:not(.chip))").count()).toBe(0);

    const written = (await part.download("Download the labelled file")).bytes.toString().trimEnd().split(/\r?\n/);
    expect(written.map((line) => line.slice(0, line.lastIndexOf(";")))).toEqual(lines);
    const [name, ...labels] = written.map((line) => line.slice(line.lastIndexOf(";") + 1));
    expect([name, labels.pop()]).toEqual(["cluster", "-1"]);
    expectThreeGroups(labels);

    const model = loadModel((await part.download("Download the model")).bytes.toString());
    expect([...(await model.predict(ROWS))]).toEqual(labels.map(Number));
  });
}

export function testFiles(open: Open) {
  test("the example table has four groups, and columns and k can be chosen", async () => {
    const part = await open("data");
    await part.done();
    expect(await part.figure("Suggested k")).toBe(4);
    expect(await part.text("#projection .note")).toMatch(/^1,200 rows on the first two principal components/);
    for (const name of ["visits", "basket", "distance_km"]) await part.find(`[value=${name}]`).uncheck();
    await part.set({ k: "2", divergence: "kl" });
    await part.done();
    expect(await part.find("#centers th").allInnerTexts()).toEqual(["Cluster", "Rows", "age"]);
    expect((await centersOf(part))[1][1]).toBeCloseTo(66, -0.7);
    await part.find("[value=age]").uncheck();
    expect(await part.outcome()).toContain("Tick at least one column");
    await part.find("[value=age]").check();
    await part.find("[value=region]").check();
    expect(await part.outcome()).toContain('"region"');
    await part.press("Leave out region");
    await part.done();
  });

  test.each(["arrow", "parquet", "json"] as const)("a file of %s comes back in its own format", async (format) => {
    const part = await open("data");
    const column = (index: number) => ROWS.map((row) => row[index]);
    const table = tableFromArrays({ x: Float64Array.from(column(0)), cluster: BigInt64Array.from(column(1), BigInt) });
    await part.drop(`rows.${format}`, await serializeTable(table, { format }));
    await part.done();
    expect(await centersOf(part)).toEqual(MEANS.map((mean) => [20, ...mean]));

    const { name, bytes } = await part.download("Download the labelled file");
    const labelled = await parseTable(bytes, { format });
    expect(name).toBe(`rows-labelled.${format}`);
    expect(Array.from(labelled.getChild("cluster") ?? [], Number)).toEqual(column(1));
    expectThreeGroups([...(labelled.getChild("cluster_") ?? [])]);
  });

  test("every kind of Arrow number is projected, and decimals and times are spelled out", async () => {
    const part = await open("data");
    await part.drop("numbers.arrow", readFileSync(new URL("../../fixtures/data/numbers.arrow", import.meta.url)));
    await part.done();
    expect(await part.text("#projection .note")).toMatch(/show \d+% of/);
    expect(await part.text("#preview tbody tr")).toMatch(/(-11.75\t){8}.*1970-01-01T/);
  });

  test("a file that can be read in two ways offers both", async () => {
    const part = await open("data");
    await part.drop("weights.csv", "weight;count\n1.234;5\n1.236;5\n");
    expect(await part.outcome()).toContain("may be a fraction or a number of thousands");
    await part.press(/^Use decimal: ","/);
    await part.done();
    await part.set({ k: "1" });
    await part.done();
    expect(await part.text("#centers tbody")).toContain("1,235");
  });
}
