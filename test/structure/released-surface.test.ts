// A program written against a release keeps working. The fixture lists what has been released: add to it, never remove.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parseArguments } from "../../src/cli/arguments.js";
import * as library from "../../src/index.js";

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const released = readJson("test/fixtures/released-surface.json");
const unset = (names) => Object.fromEntries(names.map((name) => [name, undefined]));
const missingFrom = (object, names) => names.filter((name) => !(name in object));

/** Types leave no trace at run time, so they are read from the entry's source. */
function exportedNames(source) {
  const lists = source.matchAll(/^export (?:type )?\{([^}]*)\}/gm);
  const declarations = source.matchAll(/^export (?:interface|type) (\w+)/gm);
  return [...lists, ...declarations].flatMap(([, list]) =>
    list.split(",").map((item) => item.trim().split(" ").at(-1)),
  );
}

test.each(Object.entries(released.entries))("the entry %s keeps its exports", async (entry, { values, types }) => {
  const built = readJson("package.json").exports[entry].default;
  const source = built.replace("./dist/", "src/").replace(/js$/, "ts");
  expect(missingFrom(await import(/* @vite-ignore */ `../../${source}`), values)).toEqual([]);
  expect(missingFrom(unset(exportedNames(readFileSync(source, "utf8"))), types)).toEqual([]);
});

describe.each(Object.entries(released.estimators))("%s", (name, { options, members, modelMembers, summary }) => {
  test("keeps its options and its members, and so does its model", async () => {
    const classes = { ...library };
    // An option that is not known is refused, whatever its value.
    const required = Object.entries({ k: 2, lambda: 4 }).filter(([option]) => options.includes(option));
    const estimator = new classes[name]({ ...unset(options), ...Object.fromEntries(required) });
    const model = await estimator.fit([1, 2, 8, 9], unset(released.runOptions));
    expect(missingFrom(estimator, members)).toEqual([]);
    expect(missingFrom(model, modelMembers)).toEqual([]);
    expect(missingFrom(model.summary, summary)).toEqual([]);
  });
});

test.each(Object.entries(released.commands))("gkmeans %s keeps its flags", async (name, { operands, flags }) => {
  const command = (await import(`../../src/cli/commands/${name}.ts`))[name];
  expect(() => parseArguments(command, [...operands, ...flags.flatMap((flag) => flag.split(" "))])).not.toThrow();
});
