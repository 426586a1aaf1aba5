import { gzipSync } from "node:zlib";
import fc from "fast-check";
import Papa from "papaparse";
import { describe, expect, it } from "vitest";
import { parseNumber } from "../../../src/io/text/numbers.js";
import { DelimitedSplitter } from "../../../src/io/text/split-delimited.js";
import { columnsOf, parse, read, refusal, typesOf } from "../helpers.js";

const PLAIN = "name,price,count\nZoë,1234.5,3\nBob,-0.25,12000\n";
const EXPECTED = { name: ["Zoë", "Bob"], price: [1234.5, -0.25], count: [3, 12000] };

describe("one table, as people save it", () => {
  it.each(
    Object.entries({
      plain: PLAIN,
      gzipped: gzipSync(PLAIN),
      "byte-order mark": `\uFEFF${PLAIN}`,
      "UTF-16LE": Buffer.from(`\uFEFF${PLAIN}`, "utf16le"),
      "UTF-16BE": Buffer.from(`\uFEFF${PLAIN}`, "utf16le").swap16(),
      "UTF-16 without a mark": Buffer.from(PLAIN, "utf16le"),
      "Windows-1252": Buffer.from(PLAIN, "latin1"),
      "mixed line ends": "name,price,count\r\nZoë,1234.5,3\rBob,-0.25,12000",
      tabs: PLAIN.replaceAll(",", "\t"),
      pipes: PLAIN.replaceAll(",", "|"),
      "aligned with spaces": "name   price  count\n Zoë  1234.5\t    3 \n Bob   -0.25  12000\n",
      "NumPy's comment header": `# ${PLAIN.replaceAll(",", " ")}`,
      padding: 'name , price, count\n "Zoë" , 1234.5, 3\nBob , -0.25 , 12000\n',
      "decimal commas": "name;price;count\nZoë;1.234,5;3\nBob;-0,25;12.000\n",
      "thousands commas": 'name,price,count\nZoë,"1,234.5",3\nBob,-0.25,"12,000"\n',
      typography: "name;price;count\nZoë;1\u00a0234,5;３\nBob;−0,25;12'000\n",
      "a sep= line": `sep=:\n${PLAIN.replaceAll(",", ":")}`,
      "a title": `Sales in 2024\n\n${PLAIN}`,
      "a padded preamble": `Sales,,\nExported,Monday,\n,,\n${PLAIN}`,
      "group names": `Who,Figures,Figures\n${PLAIN}`,
      "blank rows": `\n${PLAIN.replace("3\n", "3\n\n  \n")},,\n`,
      "trailing delimiters": PLAIN.replaceAll("\n", ",\n"),
      "trailing delimiters on data only": "name,price,count\nZoë,1234.5,3,\nBob,-0.25,12000,\n",
    }),
  )("%s", async (_, content) => {
    expect(await read(content)).toEqual(EXPECTED);
  });

  it("reads the Windows-1252 characters that Latin-1 lacks, however late they come", async () => {
    const { note } = await read(Buffer.from(`n,note\n${"1,a\n".repeat(40_000)}2,\x80 \x93\n`, "latin1"));
    expect(note.at(-1)).toBe("€ “");
  });

  it("keeps characters and quoted line breaks whole across pieces", async () => {
    const { note } = await read(`n,note\r\n${'1,"é😀\r\n""x"""\r\n'.repeat(30_000)}`);
    expect([note.length, ...new Set(note)]).toEqual([30_000, 'é😀\r\n"x"']);
  });

  it("says what it assumed", async () => {
    const warnings = [];
    await parse(Buffer.from("Café\n\n5,7,1\n3,2,8\n,,\n", "latin1"), { onWarning: (text) => warnings.push(text) });
    expect(warnings).toEqual(
      [/Windows-1252/, /starts on line 3/, /read as data/, /line 5/].map((text) => expect.stringMatching(text)),
    );
  });
});

describe("headers", () => {
  it.each([
    ["1.5,2\n3,4\n", ["column_1", "column_2"], 2],
    ["5.1,3.5,setosa\n4.9,3.0,setosa\n", ["column_1", "column_2", "column_3"], 2],
    ["1,5;2,5\n3,5;4,5\n", ["column_1", "column_2"], 2],
    ["1\n2\n3\n", ["column_1"], 3],
    ["0,1,2\n0.5,0.1,7\n", ["0", "1", "2"], 1],
    [",0,1\n0,5,7\n1,3,9\n", ["column_1", "0", "1"], 2],
    ["country,2019,2020\nPeru,5,7\n", ["country", "2019", "2020"], 1],
    ["x,x,,x_2\n1,2,3,4\n", ["x", "x_3", "column_3", "x_2"], 1],
    ['"a" "b"\n"r1" 1 2\n"r2" 3 4\n', ["column_1", "a", "b"], 2],
    ["name\nAnn Lee\nBo Li\n", ["name"], 2],
    ["PAR1,__proto__\n1,2\n", ["PAR1", "__proto__"], 1],
  ])("%j", async (content, names, rows) => {
    const table = await parse(content);
    expect([table.schema.names, table.numRows]).toEqual([names, rows]);
  });

  it("skips lines without parsing them", async () => {
    expect(await read(`"open\n1,2,3\n${PLAIN}`, { skipRows: 2 })).toEqual(EXPECTED);
  });
});

describe("types", () => {
  it("loses no digit", async () => {
    const table = await parse(
      "zip,big,huge,ok,day\n02134,9007199254740993,123456789012345678901,TRUE,2024-01-02\n10001,,1,false,\n",
    );
    expect(typesOf(table)).toEqual(["Utf8", "Int64", "Utf8", "Bool", "Utf8"]);
    expect(columnsOf(table)).toEqual({
      zip: ["02134", "10001"],
      big: [9007199254740993n, null],
      huge: ["123456789012345678901", "1"],
      ok: [true, false],
      day: ["2024-01-02", null],
    });
  });

  it("takes NA for missing among numbers, and for Namibia among words", async () => {
    const columns = await read("x,code\n1,NA\nNA,DE\nn/a,FR\n-inf,US\n-999,GB\n", { missing: ["-999"] });
    expect(columns).toEqual({ x: [1, null, null, -Infinity, null], code: ["NA", "DE", "FR", "US", "GB"] });
  });

  it("selects columns, and is lenient with the others", async () => {
    const content = "a,b,month\n1,5,01\nabc,6,02\n3,7,03\n";
    expect(Object.entries(await read(content, { columns: ["month", "b"] }))).toEqual([
      ["month", [1, 2, 3]],
      ["b", [5, 6, 7]],
    ]);
    expect(typesOf(await parse(content, { columns: ["b"], keepOtherColumns: true }))).toEqual([
      "Utf8",
      "Int32",
      "Utf8",
    ]);
    expect((await refusal(content, { columns: ["B"] })).message).toMatch(/no column "B".*"a", "b", "month"/);
  });

  it("reads numbers alike near the top of a file and far down it", async () => {
    const cells = fc.sample(fc.stringMatching(/^-?(0|[1-9]\d{0,9})(\.\d{0,9})?$/), { seed: 1, numRuns: 12_000 });
    const rows = cells.map((cell, i) => `${cell},${i === 11_000 ? "007" : i},${i === 11_000 ? "1.50" : i}\r\n`);
    const { x, code, late } = await read(`x,code,late\r\n${rows.join("")}`);
    expect(x).toEqual(cells.map(Number));
    expect([code[11_000], code[11_001], late[11_000]]).toEqual(["007", "11001", 1.5]);
  });

  it("rounds as Number does", () => {
    const digits = fc.stringMatching(/^-?\d{1,12}\.\d{0,12}$/);
    fc.assert(
      fc.property(digits, (text) => Object.is(parseNumber(text.replace(".", ","), ","), Number(text))),
      { seed: 1, numRuns: 3000 },
    );
  });
});

describe("what is in doubt", () => {
  it.each([
    ['x,y\n1,"a\nb"\nabc,c\n3,d\n', 4, '"abc"', ["missing", "skipLines", "textColumns"]],
    ["x;y\n1.234;5\n", 2, '"1.234"', ["decimal", "decimal"]],
    ['x,y\n7,1\n"1,234",5\n', 3, '"1,234"', ["decimal", "decimal"]],
    ["x;y\n1,5;1\n2.5;1\n3,5;1\n", 3, '"2.5"', ["textColumns"]],
    ["x\n1,5\n2,5\n", 2, '"1,5"', ["decimal", "delimiter"]],
    ["7,abc,3\n4,5,9\n6,1,1\n", 1, "abc", ["header", "header"]],
    ["400,410,420,430\n1,5,2,8\n", 1, "400", ["header", "header"]],
    ["k,x\na,1\nb,2\nTotal,3\n", 4, '"Total"', ["footer", "footer"]],
    ["x,y,z\n1,2,3\n4,5\n6,7,8\n", 3, '"4,5"', ["skipLines", "delimiter"]],
    [Buffer.from("x,y\n1,\xcf\xf0\xe8\xe2\xe5\xf2\n", "latin1"), 2, "UTF-8", ["encoding"]],
  ])("%j", async (content, line, value, options) => {
    const error = await refusal(content);
    expect(error).toMatchObject({ code: "INVALID_FILE", line, message: expect.stringContaining(value) });
    expect(error.hints.map((hint) => hint.option)).toEqual(options);
    const [{ option, value: setting }] = error.hints;
    expect((await parse(content, { [option]: setting })).numRows).toBeGreaterThan(0);
  });

  it("lets a command spell the hints as flags", async () => {
    expect((await refusal("x;y\n1.234;5\n")).describe(({ option, value }) => `--${option} ${value}`)).toMatch(
      /Use --decimal \. if .*, or --decimal , if/,
    );
  });

  it("reports a stray word on the last of many lines", async () => {
    expect((await refusal(`x,y\n${"1.5,2\n".repeat(50_000)}3,oops\n`)).line).toBe(50_002);
  });

  it("reports a quote that never closes", async () => {
    expect((await refusal('x,y\n1,a\n2,"b\n3,c\n')).message).toMatch(/line 3: a quote/);
  });
});

it("splits what Papa Parse joins, wherever the text is cut", () => {
  const cell = fc.string({ unit: fc.constantFrom("a", " ", ",", '"', "\n", "\r", "é") });
  const table = fc.array(fc.tuple(fc.constant("k"), cell, cell), { minLength: 1 });
  const property = fc.property(table, fc.nat(), (cells, position) => {
    const text = Papa.unparse(cells);
    const cut = position % text.length;
    const splitter = new DelimitedSplitter(",");
    const rows = [];
    splitter.split(text.slice(splitter.split(text.slice(0, cut), false, rows)), true, rows);
    expect(rows.map((row) => row.cells)).toEqual(cells);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
