// Text that could be read in two ways is read rightly, read with a warning, or refused.
import { Table, Utf8, vectorFromArray } from "apache-arrow";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { pickFeatures } from "../../../src/io/index.js";
import { asText, parse, read, readNoting, refusal } from "../helpers.js";

describe("a fraction or thousands", () => {
  it.each([
    ["place;lat;price\nA;48.856;1,5\nB;45.764;2,25\n", "."],
    ["place;lat;price\nA;48,856;1.5\nB;45,764;2.25\n", ","],
    ["place\tlat\tprice\nA\t48.856\t1,5\nB\t45.764\t2,25\n", "."],
  ])("asks about %j, and the answer spares the other column", async (content, decimal) => {
    expect(await refusal(content)).toMatchObject({
      columnName: "lat",
      suggestions: [{ decimal: "." }, { decimal: "," }],
    });
    expect(await read(content, { decimal })).toMatchObject({ lat: [48.856, 45.764], price: [1.5, 2.25] });
  });

  it.each([
    ["x;y\n12.500;1,5\n980;2,5\n", [12_500, 980]],
    ["x;y\n12.500;1.234,5\n3.750;2,5\n", [12_500, 3750]],
    ['x,y\n"12,500",1.5\n"3,750",2.5\n', [12_500, 3750]],
    ['x,y\n12.500,"1,5"\n3.750,"2,5"\n', [12.5, 3.75]],
    ["x,y\n12.500,a\n980,b\n", [12.5, 980]],
    ["x,y\n€12.500,a\n€3.750,b\n", [12.5, 3.75]],
  ])("says how it read %j", async (content, x) => {
    const { columns, notes } = await readNoting(content);
    expect(columns.x).toEqual(x);
    expect(notes).toContain(`in column "x" was read as ${x[0]}. Use decimal:`);
  });

  it("says nothing of plain fractions, or of dollars", async () => {
    expect(await readNoting('x,y\n48.856,"$1,500"\n45.764,"$2,250"\n')).toEqual({
      columns: { x: [48.856, 45.764], y: [1500, 2250] },
      notes: "",
    });
  });

  it("holds to a given mark where nothing is in doubt", async () => {
    expect((await refusal("x;y\n1,5;1\n", { decimal: "." })).message).toContain("is not a number where");
  });
});

describe("amounts", () => {
  it.each([
    ["x", ["$1,500.50", "-$90,000.00", "$-3", "($12.50)", "$(4)", "7"], [1500.5, -90_000, -3, -12.5, -4, 7]],
    ["x", ["1.500,50 €", "-3 €", "0,5\u00a0€"], [1500.5, -3, 0.5]],
    ["x", ["CHF 1'500.50", "CHF 2"], [1500.5, 2]],
    ["x", ["12.5%", "-3 %", "0", "n/a"], [12.5, -3, 0, null]],
    ["x", ["(1.5)", "2.5-", "4"], [-1.5, -2.5, 4]],
    ["x", ["$5000000000", "$1"], [5_000_000_000n, 1n]],
    ["Mass (kg)", ["3 kg", "4.5kg"], [3, 4.5]],
  ])("%s: %j", async (name, cells, values) => {
    expect((await read(`k\t${name}\n${cells.map((cell) => `a\t${cell}\n`).join("")}`))[name]).toEqual(values);
  });

  it.each([
    [["$5", "€6", "$7"], "is not in the unit"],
    [["50%", "0.5", "20%"], "is a percentage"],
  ])("does not compare %j", async (cells, reason) => {
    const content = `x\n${cells.join("\n")}\n`;
    expect(await readNoting(content)).toEqual({ columns: { x: cells }, notes: expect.stringContaining(reason) });
    expect((await refusal(content, { columns: ["x"] })).message).toContain(reason);
  });

  it.each([[["5k", "7k"]], [["(212)", "(415)"]], [["1990-", "2004-"]]])("leaves %j as text", async (cells) => {
    expect(await read(`x\n${cells.join("\n")}\n`)).toEqual({ x: cells });
  });

  it("tells a header of percentages from a row of amounts", async () => {
    expect(await read("25%,75%\n1,3\n2,5\n")).toEqual({ "25%": [1, 2], "75%": [3, 5] });
    expect(await read("$1,5%\n$2,6%\n", { delimiter: "," })).toEqual({ column_1: [1, 2], column_2: [5, 6] });
  });
});

describe("a header that is too short", () => {
  it.each([
    ["name,income\nann,52,100\nbob,61,500\n", "one cell more than the header"],
    ["name\tincome\nann\t52\t100\nann\t61\t500\n", "one cell more than the header"],
    ["name,income\nann,1,052,100\nbob,2,061,500\n", "has 2 names, but the rows below have 4 cells"],
  ])("refuses %j", async (content, message) => {
    expect((await refusal(content)).message).toContain(message);
  });

  it.each([
    ['"a","b"\n"r1",1,2\n"r2",3,4\n', {}],
    ["a\tb\nr1\t1\t2\nr2\t3\t4\n", {}],
    ["a,b\nr1,1,2\nr2,3,4\n", { rowNames: true }],
  ])("takes R's row names from %j", async (content, options) => {
    expect(await read(content, options)).toEqual({ column_1: ["r1", "r2"], a: [1, 3], b: [2, 4] });
  });
});

describe("comments", () => {
  it.each([
    "# made by run 7\n# a b\n1.5 2\n3 4\n",
    '# one, "two\n#three\na,b\n1.5,2\n3,4\n',
    "# x,y\na,b\n1.5,2\n# 7,8\n3,4\n#end\n",
    "#x,y\na,b\n1.5,2\n3,4\n",
    "# a,b\r\n# ----\r\n1.5,2\r\n3,4\r\n#",
    `${"# a line of a long licence, with commas; and more\n".repeat(3000)}a;b\n1,5;2\n3;4\n`,
    '# exported\n{"a":1.5,"b":2}\n# more\n{"a":3,"b":4}\n',
  ])("case %#", async (content) => {
    expect(await read(content)).toEqual({ a: [1.5, 3], b: [2, 4] });
  });

  it.each([
    ["#,x\n1,5\n2,7\n", { "#": [1, 2], x: [5, 7] }],
    ["# of rooms,x\n1,5\n2,7\n", { "# of rooms": [1, 2], x: [5, 7] }],
    ["colour,x\n#ff0000,5\n#00ff00,7\n", { colour: ["#ff0000", "#00ff00"], x: [5, 7] }],
    ["a,x\n#N/A,5\n2,7\n", { a: [null, 2], x: [5, 7] }],
    ['a,x\n"# 1",5\n"b\n# c",7\n', { a: ["# 1", "b\n# c"], x: [5, 7] }],
  ])("finds none in %j", async (content, columns) => {
    expect(await readNoting(content)).toEqual({ columns, notes: "" });
  });

  it("says when it skips what may be a row", async () => {
    const content = "rank,x\n# 1,5\nlast,7\n";
    expect((await readNoting(content)).notes).toContain("line 2. Use comments: false");
    expect((await read(content, { comments: false })).x).toEqual([5, 7]);
    expect((await read("k,x\n#a,5\nb,7\n", { comments: true })).x).toEqual([7]);
  });
});

describe("the order of JSON keys", () => {
  it.each([
    '{"x":{"1":1.5,"3":2.5,"0":9},"y":{"1":4,"3":5,"0":6}}',
    '{"1":{"x":1.5,"y":4},"3":{"x":2.5,"y":5},"0":{"x":9,"y":6}}',
  ])("keeps the rows of %s", async (content) => {
    expect(await read(content)).toEqual({ index: ["1", "3", "0"], x: [1.5, 2.5, 9], y: [4, 5, 6] });
  });

  it.each(['[{"k":"{\\"9\\":","9":1,"2":3}]', '{"k":"a","9":1,"2":3}\n{"2":5}\n', '{"k":["a"],"9":[1],"2":[3]}'])(
    "keeps the columns of %s",
    async (content) => {
      expect((await parse(content)).schema.names).toEqual(["k", "9", "2"]);
    },
  );
});

it("reads back any text that it wrote, with no formula in the file", async () => {
  const text = fc.string({ unit: fc.constantFrom("'", "=", "+", "-", "@", "/", "a", "1"), minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(text, fc.array(text), async (name, cells) => {
    const written = await asText(new Table({ [name]: vectorFromArray(cells, new Utf8()) }), "csv");
    expect(written).not.toMatch(/^[=@]|^[-+].*a/m);
    if (cells.length === 0) return;
    expect(await read(written, { header: true, textColumns: [name] })).toEqual({ [name]: cells });
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

describe("columns that measure nothing", () => {
  const featuresOf = async (content) => pickFeatures(await parse(content)).features;

  it("takes an id with a letter in it for text, and suggests leaving out other codes", async () => {
    expect(await featuresOf("InvoiceNo,x\n501,1\nC502,4\n503,9\n")).toEqual(["x"]);
    const content = "lot,x\n501,1\nC502,4\n503,9\n";
    expect((await refusal(content)).suggestions[0]).toEqual({ exclude: ["lot"] });
    expect(await read(content, { exclude: ["lot"] })).toEqual({ x: [1, 4, 9] });
  });

  it.each([
    ["customerid,OrderNo,created,x\n48211,5001,1700000000,1.5\n90377,5002,1700900000,9\n", ["x"]],
    ["Year,x\n25569,1\n29952,2\n", ["x"]],
    ["seen,x\n45306.25,1\n45411.5,2\n44001,3\n", ["x"]],
    ["seen,x\n1700000000.5,1\n1700900000,2\n1709000000,3\n", ["x"]],
    ["salary,x\n45306,1\n45411,2\n44001,3\n", ["salary", "x"]],
    ["year,steps_per_day\n1999,8123\n2024,12001\n", ["year", "steps_per_day"]],
    ["rare,x\n1,5\n,3\n,8\n", ["x"]],
    ['{"schema":{"primaryKey":["k"]},"data":[{"k":0.5,"x":1},{"k":7.5,"x":2}]}', ["x"]],
    ['{"columns":["x"],"index":[0.5,7.5],"data":[[1],[2]]}', ["x"]],
    ['tokens,embedding\n5,"[0.1, 0.2]"\n90,"[0.1, 0.3]"\n', ["embedding"]],
    ['price,place\n5,"[0.1, 0.2]"\n90,"[0.1, 0.3]"\n', ["price", "place"]],
  ])("%j", async (content, features) => {
    expect(await featuresOf(content)).toEqual(features);
  });
});
