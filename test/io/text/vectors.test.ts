import { describe, expect, it } from "vitest";
import { pickFeatures, serializeTable } from "../../../src/io/index.js";
import { denseRows, parse, read, readNoting, refusal, typesOf } from "../helpers.js";

const column = (cells: string[]) => `k,v\n${cells.map((cell) => `a,"${cell.replaceAll('"', '""')}"\n`).join("")}`;

describe("a vector in a cell", () => {
  it.each([
    "[0.5, -2, 3e-7]",
    "[0.5,-2,3e-07]",
    "[ 5.e-01 -2.e+00\n  3.e-07]",
    "[[0.5 -2 3e-7]]",
    "{0.5,-2,3e-07}",
    "(0.5, -2, 3e-07)",
    "array([ 0.5, -2. , 3e-07], dtype=float32)",
    "tensor([0.5, -2.0, 3e-07])",
    "[np.float32(0.5), np.float32(-2.0), np.float32(3e-07)]",
    "0.5 -2 3e-7",
    "0.5,-2,3e-7",
  ])("%j", async (cell) => {
    const vector = [0.5, -2, 3e-7];
    expect((await read(column([cell, "", cell, "[]"]))).v).toEqual([vector, null, vector, null]);
    expect((await read(JSON.stringify([{ v: cell }]))).v).toEqual([vector]);
  });

  it.each(["(4,[1,3],[2.0,0.5])", "{2:2,4:0.5}/4", '{"type":0,"size":4,"indices":[1,3],"values":[2,0.5]}'])(
    "%s stays sparse",
    async (cell) => {
      const table = await parse(column([cell, "[1,2,3,4]"]));
      expect(table.getChild("v").get(0).values.length).toBe(2);
      expect(denseRows(table, "v")).toEqual([
        [0, 2, 0, 0.5],
        [1, 2, 3, 4],
      ]);
    },
  );

  it.each([
    "label,v\n1,10 11 12\n0,100 200 255\n",
    "label\tv\n1\t[10, 11, 12]\n0\t[100, 200, 255]\n",
    "1\t[10, 11, 12]\n0\t[100, 200, 255]\n",
    "a\t10,11,12\nb\t100,200,255\n",
    "a,10 11 12\nb,100 200 255\n",
  ])("is not cut up by the delimiter in %j", async (content) => {
    expect(Object.values(await read(content)).slice(1)).toEqual([
      [
        [10, 11, 12],
        [100, 200, 255],
      ],
    ]);
  });

  it("asks where commas and spaces both make sense", async () => {
    expect((await refusal("1,10 11 12 13\n0,20 21 22 23\n")).suggestions).toEqual([
      { delimiter: "," },
      { delimiter: " " },
    ]);
    expect(await read("1,5 2,5\n3,5 4,5\n")).toEqual({ column_1: [1.5, 3.5], column_2: [2.5, 4.5] });
  });

  it.each([
    [["555 123 4567", "555 987 6543"]],
    [["2024 01 31", "2024 02 29"]],
    [["[1, 2]", "[3]", "[4, 5]"]],
    [["[a, b]", "[c, d]"]],
  ])("%j is text", async (cells) => {
    expect((await read(column(cells))).v).toEqual(cells);
  });

  it.each([
    [["[0.1 0.2 ... 0.8 0.9]", "[0.1 0.2 ... 0.8 0.9]"], /line 2: .* middle was left out/],
    [["[0.1, 0.2]", "[0.3, 0.4]", "[0.5]"], /line 4: .* does not have 2 values/],
    [["[0.1, 0.2]", "[0.3, 0.4]", "[0.5, 0."], /line 4: .* is not a vector/],
    [["1.5", "2.5", "3.5 4.5"], /line 4: .* is not a number/],
  ])("%j is refused", async (cells, message) => {
    expect((await refusal(column(cells))).message).toMatch(message);
  });
});

describe("libsvm", () => {
  const CONTENT = "# made by hand\n+1 qid:7 1:0.5 3:-2e3 # first\n-1 qid:7\n2,3 qid:8 2:4\n";
  const ROWS = [
    [0.5, 0, -2000],
    [0, 0, 0],
    [0, 4, 0],
  ];

  it("gives sparse rows, and a label that is no feature", async () => {
    const table = await parse(CONTENT);
    expect(denseRows(table)).toEqual(ROWS);
    expect([...table.getChild("label")]).toEqual(["+1", "-1", "2,3"]);
    expect(pickFeatures(table).features).toEqual(["features"]);
  });

  it.each(["csv", "jsonl", "parquet", "arrow"])("comes back from %s", async (format) => {
    expect(denseRows(await parse(await serializeTable(await parse(CONTENT), { format })))).toEqual(ROWS);
  });

  it("lines up with another file", async () => {
    expect((await readNoting("1 0:5 2:7\n")).notes).toContain("firstIndex: 0");
    expect(denseRows(await parse("1 1:5\n", { firstIndex: 0, dimensions: 3 }))).toEqual([[0, 5, 0]]);
    expect((await refusal("1 1:5\n1 4:5\n", { dimensions: 3 })).message).toMatch(/line 2: 4 .* from 1 to 3/);
    expect((await refusal("1 0:5\n", { firstIndex: 1 })).message).toMatch(/line 1: 0 /);
  });

  it("refuses a broken entry and a huge index", async () => {
    expect((await refusal("1 1:5 2:6\n0 1:7 2:")).message).toMatch(/line 2: "2:" is not an index and a value/);
    expect(await refusal("1 1:5\n0 99999999999:1\n")).toMatchObject({ code: "LIMIT_EXCEEDED", line: 2 });
  });

  it("is not seen in times of day", async () => {
    expect(typesOf(await parse("1 12:30 13:45\n2 9:15 17:00\n", { header: false }))).toEqual(["Int32", "Utf8", "Utf8"]);
  });
});

describe("word vectors", () => {
  const WORDS = ["the", ",", '"', "#", "1990", "nan", "a\u00a0b", ". . ."];
  const BODY = WORDS.map((word, at) => `${word} ${at}.125 -1.5e-2 \n`).join("");

  it.each([BODY, `8 2\n${BODY}`])("keeps every word, case %#", async (content) => {
    expect(await readNoting(content)).toEqual({
      columns: { column_1: WORDS, column_2: WORDS.map((_, at) => at + 0.125), column_3: WORDS.map(() => -0.015) },
      notes: "",
    });
  });

  it("does not cluster words that are all numbers", async () => {
    expect(pickFeatures(await parse("2 2\n17 0.5 1.5\n4 2.5 3.5\n")).features).toEqual(["column_2", "column_3"]);
  });

  it("notices a file that was cut short", async () => {
    expect((await refusal(`9 2\n${BODY}`)).message).toContain("counts 9 words, but 8 follow");
    expect((await refusal(`9 2\n${BODY}end 0.5`)).message).toMatch(/line 10: .* is not a word and 2 numbers/);
    expect((await parse(`9 2\n${BODY}`, { skipRows: 1 })).numRows).toBe(8);
  });
});
