import { readFileSync } from "node:fs";
import { Table, tableFromArrays, tableToIPC, vectorFromArray } from "apache-arrow";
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
  return (await part.cells("#centers")).map((row) => row.slice(1).map(Number)).sort((a, b) => a[1] - b[1]);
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
    expect(await part.figure("Incomplete")).toBe(1);
    expect(await part.figure("Silhouette")).toBeGreaterThan(0.95);
    expect(await centersOf(part)).toEqual(MEANS.map((mean) => [20, ...mean]));
    expect(await part.find("#elbow circle").count()).toBe(10);
    expect(await part.find("#silhouette circle").count()).toBe(9);
    expect(await part.find(".scatter .disc").count()).toBe(3);
    expect(await part.find("[data-axis]").allTextContents()).toEqual(["height", "<b>width</b>"]);
    expect(await part.text(".warning")).toContain("1 of 61 rows");
    expect(await part.backend()).toBe(backend);

    expect(await part.text("#file-name")).toBe("<i>shops.csv");
    for (const place of ["#preview tbody", "#typical tbody", "#columns"])
      expect(await part.text(place)).toContain(MARKUP);
    for (const place of ["#centers", "#clusters", ".code"]) expect(await part.text(place)).toContain("<b>width</b>");
    await part.page.mouse.move(...(await part.pixelAt(".scatter", (await part.placesIn(".scatter", ".disc"))[0])));
    await expect.poll(() => part.text(".tooltip")).toContain(MARKUP);
    expect(await part.find(':is(img, b:text-is("width"), i:has-text("shops"))').count()).toBe(0);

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
  test("columns and k can be chosen, and a column of text is left out or clustered by its words", async () => {
    const part = await open("data?sample=weather&exclude=wind&exclude=temp_min&k=2");
    await part.done();
    expect(await part.find("#centers th").allInnerTexts()).toEqual(["Cluster", "Rows", "precipitation", "temp_max"]);
    for (const name of ["precipitation", "temp_max"]) await part.find(`#columns [value=${name}]`).uncheck();
    expect(await part.outcome()).toContain("Tick at least one column");
    for (const name of ["wind", "weather"]) await part.find(`#columns [value=${name}]`).check();
    expect(await part.outcome()).toContain('"weather"');
    await part.press("Leave out weather");
    await part.done();
    expect(await part.find("[data-axis]").allTextContents()).toEqual(["Spread at random", "wind"]);

    await part.find("#columns [value=weather]").check();
    await part.press("Cluster the words in weather");
    await part.done();
    const { words } = JSON.parse((await part.download("Download its words and weights")).bytes.toString());
    expect(words.sort()).toEqual(["drizzle", "fog", "rain", "snow", "sun"]);
  });

  test("an error clears the code, and each fix that it suggests has a button that sets the controls", async () => {
    const part = await open("data?sample=weather&k=2&divergence=kl");
    // The first day is dry, and the coldest nights are below zero.
    expect(await part.outcome()).toMatch(/^Row 1, column "precipitation" is 0,.*epsilonShift.*Squared Euclidean/);
    await part.press('Use inputTransform "epsilonShift" (shiftValue 9)');
    await part.done();
    expect(await part.find("[name=shiftValue]").inputValue()).toBe("9");
    expect(await part.find("[name=shiftValue]").isVisible()).toBe(true);
    expect(await part.text(".code code")).toMatch(/inputTransform: "epsilonShift",\s+shiftValue: 9,/);

    for (const name of ["temp_min", "temp_max"]) await part.find(`#columns [value=${name}]`).uncheck();
    for (const fix of [/^Use smoothing/, "Use Generalized I", "Use Squared Euclidean"]) {
      await part.find("[name=smoothing]").clear();
      await part.find("[name=smoothing]").blur();
      await part.set({ divergence: "kl" });
      expect(await part.outcome()).toContain("precipitation");
      expect(await part.find(".code code").textContent()).toBe("");
      expect(await part.find(".code button").isDisabled()).toBe(true);
      await part.press(fix);
      await part.done();
    }
  });

  test("warnings are shown with their fixes, and the code names the shorter list of columns", async () => {
    const part = await open("data?file=wide.csv&k=3&inputTransform=none&include=user_id");
    const lines = ROWS.map(([x, y], row) => [7 * row + 3, x, x + 1, x + 2, x + 3, x + 4, 1000 * y]);
    await part.drop("wide.csv", ["user_id,a,b,c,d,e,grams", ...lines].join("\n"));
    await part.done();
    expect(await part.text(".warnings")).toMatch(/"user_id" looks like an id.*"grams" has [\d.]+% of the variance/s);
    await part.press("Leave out user_id");
    await part.done();
    await part.press('Use inputTransform "standardize"');
    await part.set({ effort: "thorough" });
    await part.done();
    expect(await part.find(".warning").count()).toBe(0);
    expect(await part.text(".code code")).toMatch(/"standardize",\s+effort: "thorough",\s+exclude: \["user_id"\],/);
    expect((await part.find("#centers th").allInnerTexts()).join()).toBe("Cluster,Rows,a,b,c,d,e,grams");
  });

  test("the fields of a struct can be ticked", async () => {
    const part = await open("data?file=boxes.arrow&include=size.width&include=size.height");
    const size = vectorFromArray(ROWS.map(([width, height]) => ({ width, height })));
    await part.drop("boxes.arrow", tableToIPC(new Table({ size })));
    await part.done();
    expect(await centersOf(part)).toEqual(MEANS.map((mean) => [20, ...mean]));
  });

  test("a link to a view of one's own file waits for that file", async () => {
    const part = await open("data?file=shops.csv&k=2&exclude=y&cluster=1");
    expect(await part.outcome()).toContain("Drop shops.csv here");
    await part.drop("shops.csv", ["x,y", ...ROWS].join("\n"));
    await part.done();
    expect(await part.find("#centers th").allInnerTexts()).toEqual(["Cluster", "Rows", "x"]);
    expect(await centersOf(part)).toHaveLength(2);
    expect(await part.text("#typical h2")).toMatch(/cluster 1/i);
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
    expect(await part.text("[data-axis='0']")).toMatch(/\(\d+%\)$/);
    expect(await part.text("#preview tbody tr")).toMatch(/(-11.75\t){8}.*1970-01-01T/);
  });

  test("a file that can be read in two ways offers both", async () => {
    const part = await open("data");
    await part.drop("weights.csv", "weight;count\n1.234;5\n1.236;5\n");
    expect(await part.outcome()).toContain("may be a fraction or a number of thousands");
    await part.press(/^Use decimal ","/);
    await part.done();
    await part.set({ k: 1 });
    await part.done();
    expect(await part.text("#centers tbody")).toContain("1,235");
  });
}
