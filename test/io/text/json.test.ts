import { expect, it } from "vitest";
import { asText, parse, read, refusal } from "../helpers.js";

it.each(
  Object.entries({
    records: '[{"x":1.5,"k":"a"},{"k":"b","x":2}]',
    lines: '{"x":1.5,"k":"a"}\r\n\r\n{"x":2,"k":"b"}',
    "rows under a header": '[["x","k"],[1.5,"a"],[2,"b"]]',
    lists: '{"x":[1.5,2],"k":["a","b"]}',
    columns: '{"x":{"0":1.5,"1":2},"k":{"0":"a","1":"b"}}',
    index: '{"0":{"x":1.5,"k":"a"},"1":{"x":2,"k":"b"}}',
    split: '{"columns":["x","k"],"index":[0,1],"data":[[1.5,"a"],[2,"b"]]}',
    table: '{"schema":{"fields":[]},"data":[{"x":1.5,"k":"a"},{"x":2,"k":"b"}]}',
    "edited by hand": '// note\n[\n{"x":1.5,"k":"a"},\n{"x":"2","k":"b",},\n]',
  }),
)("reads %s", async (_, content) => {
  expect(await read(content)).toEqual({ x: [1.5, 2], k: ["a", "b"] });
});

it("reads bare rows and flat lists", async () => {
  expect(await read("[[1,2],[3,null]]")).toEqual({ column_1: [1, 3], column_2: [2, null] });
  expect(await read("[1,2]\n[3,4]\n")).toEqual({ column_1: [1, 3], column_2: [2, 4] });
  expect(await read("[1, NaN, -Infinity]")).toEqual({ column_1: [1, null, -Infinity] });
});

it("adds columns that first appear late, and reads lists of numbers", async () => {
  expect(await read('{"a":1}\n{"v":[1,2.5]}\n')).toEqual({ a: [1, null], v: [null, [1, 2.5]] });
});

it("keeps quoted numbers beside bare ones as text unless they are asked for", async () => {
  expect(await read('[{"a":"12","b":1}]')).toEqual({ a: ["12"], b: [1] });
  expect(await read('[{"a":"12","b":1}]', { columns: ["a"] })).toEqual({ a: [12] });
});

it("writes back long integers, nested values and empty strings", async () => {
  const lines =
    '{"id":9007199254740993,"s":"","deep":{"n":[12345678901234567890,"// 12345678901234567"]}}\n{"id":1,"s":null,"deep":[true]}\n';
  expect(await asText(await parse(lines), "jsonl")).toBe(lines);
});

it("asks which keys are the columns", async () => {
  const content = '{"p":{"x":1,"y":2},"q":{"x":3,"y":4}}';
  expect((await refusal(content)).hints[0].option).toBe("orient");
  expect(await read(content, { orient: "index" })).toEqual({ index: ["p", "q"], x: [1, 3], y: [2, 4] });
});

it.each([
  ['[{"x":1},{"x":"two"},{"x":3}]', /record 2, "two" in column "x"/],
  ['{"x":1}\n{"x":2}\n{"x":', /line 3: this is not valid JSON/],
  ['[\n{"x":1},\n{"x" 2}]', /line 3: this is not valid JSON/],
  ["[[1,2],[3]]", /record 2, the row has 1 values/],
  ['{"a":[1,2],"b":[1]}', /not one table/],
  ["[]", /no rows/],
])("refuses %j", async (content, message) => {
  expect((await refusal(content)).message).toMatch(message);
});
