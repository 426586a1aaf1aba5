import { expect, test } from "vitest";
import { ALGORITHM_NAMES, createEstimator } from "../../src/cli/algorithms.js";
import { parseArguments } from "../../src/cli/arguments.js";
import { convert } from "../../src/cli/commands/convert.js";
import { fit } from "../../src/cli/commands/fit.js";
import { predict } from "../../src/cli/commands/predict.js";
import { FLAGS } from "../../src/cli/flags.js";
import { explain, spellSetting } from "../../src/cli/messages.js";
import { mention, say } from "../../src/core/message.js";
import { KMeansError } from "../../src/index.js";

test("reads lists, switches, negative values and loose names", () => {
  const line = '- -k3 -c "a,b",c --features d --no-header --missing -999 --missing=1,5 --delimiter tab -a x-means';
  expect(parseArguments(fit, line.split(" "))).toEqual({
    operands: ["-"],
    values: {
      k: 3,
      columns: ["a,b", "c", "d"],
      header: false,
      missing: ["-999", "1,5"],
      delimiter: "\t",
      algorithm: "xmeans",
    },
  });
});

test.each([
  ["f --max-iterations 3", "Did you mean --max-iter?"],
  ["f --n-clusters 3", "Did you mean -k?"],
  ["f -k three", '-k needs a number, but got "three".'],
  ["f --output --json", "--output needs a value"],
  ["f --header=false", "--header takes no value"],
  ["f -a kmedoid", "Did you mean medoids?"],
  ["-k 3", "fit needs FILE"],
])("refuses fit %s", (line, message) => {
  expect(() => parseArguments(fit, line.split(" "))).toThrow(message);
});

test("refuses an operand too many", () => {
  expect(() => parseArguments(convert, ["a", "b", "3"])).toThrow('convert does not expect "3"');
});

test("refuses another command's flag", () => {
  expect(() => parseArguments(predict, ["f", "--seed", "1"])).toThrow("--seed does not apply to predict.");
});

test.each(ALGORITHM_NAMES)("every option of %s has a flag", (algorithm) => {
  const { options } = createEstimator(algorithm, { xmeans: {}, dpmeans: { lambda: 1 } }[algorithm] ?? { k: 1 });
  expect(Object.keys(options).filter((name) => !(name in FLAGS))).toEqual(["features"]);
});

test("spells an error's fields as flags, and leaves its text alone", () => {
  const advice = mention.suggestion({ inputTransform: "log1p", tol: 0.5 });
  const error = new KMeansError("INVALID_OPTION", say`${mention.option("minK")} is wrong in maxK. Use ${advice}.`);
  expect(explain(error)).toBe("--min-k is wrong in maxK. Use --input-transform log1p --tol 0.5.");
  expect(explain(new KMeansError("INVALID_FILE", "Cannot read maxIter."))).toBe("Cannot read maxIter.");
  expect(spellSetting("missing", ["$(it's)"])).toBe(`--missing '$(it'\\''s)'`);
  expect(spellSetting("textColumns", ["a,b", "c"])).toBe(`--text-columns '"a,b",c'`);
  expect(spellSetting("footer", false)).toBe("--no-footer");
});
