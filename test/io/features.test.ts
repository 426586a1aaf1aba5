import { expect, it } from "vitest";
import { pickFeatures } from "../../src/io/index.js";
import { fixture, parse } from "./helpers.js";

it("leaves out what is not a measurement, and says why", async () => {
  const table = await parse(
    ",customerId,zip,paid,index,weight,name,blank,date\n7,11,10001,3,0.5,3 kg,Al,,45306\n2,12,94110,9,1.5,4 kg,Bo,,45307\n",
  );
  const { features, leftOut } = pickFeatures(table);
  expect(features).toEqual(["paid", "index"]);
  expect(Object.fromEntries(leftOut.map(({ column, reason }) => [column, reason]))).toEqual({
    column_1: "the row index",
    customerId: "an id",
    zip: "a postal code",
    weight: 'numbers with a unit, such as "3 kg"',
    name: 'text, such as "Al"',
    blank: "empty",
    date: "a date",
  });
});

it("leaves out a first column that counts the rows, unless it is all there is", async () => {
  expect(pickFeatures(await parse("n,x\n1,7\n2,3\n3,9\n4,1\n5,4\n")).features).toEqual(["x"]);
  expect(pickFeatures(await parse("n\n1\n2\n3\n4\n5\n")).features).toEqual(["n"]);
});

it("does not take codes for numbers with a unit", async () => {
  const { leftOut } = pickFeatures(await parse("iata,x\n00M,1\n0B1,2\n"));
  expect(leftOut).toEqual([{ column: "iata", reason: 'text, such as "00M"' }]);
});

it("knows pandas' index, and takes lists of numbers", async () => {
  expect(pickFeatures(await parse(fixture("pandas.parquet"))).features).toEqual(["x"]);
  expect(pickFeatures(await parse(fixture("zstd.parquet"))).features).toEqual(["n", "vector"]);
});

it("leaves out the times that pandas writes in JSON", async () => {
  const table = await parse('[{"t":1577836800000,"x":7e11},{"t":null,"x":5}]');
  expect(pickFeatures(table).features).toEqual(["x"]);
});

it("takes quoted JSON numbers only from a file that quotes everything", async () => {
  expect(pickFeatures(await parse('[{"code":"007","x":"1.5"},{"code":"8","x":"2"}]')).features).toEqual(["x"]);
  expect(pickFeatures(await parse('[{"code":"7","x":1.5},{"code":"8","x":2}]')).features).toEqual(["x"]);
});
