// A flag for each option of each estimator, made from the option's rule.

import type { DivergenceName } from "../index.js";
import { choice, type Flag, type Flags, flagOf, number, numbers, text, toggle } from "./flag-types.js";
import type { DescribedRule } from "./internals.js";
import { ESTIMATORS } from "./internals.js";

/** The values that the command itself looks at. It passes on the others unseen. */
export type ModelValues = {
  k?: number;
  maxK?: number;
  batchSize?: number;
  divergence?: DivergenceName;
  inputTransform?: string;
  handleInvalid?: string;
  weightCol?: string;
  predictionCol?: string;
  distanceCol?: string;
  probabilityCol?: string;
  initialCenters?: string;
  initialModel?: string;
};

const SHORT_FLAGS: Readonly<Record<string, string>> = { k: "k", divergence: "d" };

/** Options whose values are too large to type. */
const FILE_FLAGS = {
  initialCenters: text("FILE", "Start from the centres in a table or a saved model"),
  initialModel: text("FILE", "A saved model to go on from"),
};

/** One flag serves every estimator with an option of that name. It has the help of the first, and the choices of all. */
function flagFor(option: string, rules: readonly DescribedRule[]): Flag | undefined {
  const [{ type, help, aliases }] = rules;
  const choices = [...new Set(rules.flatMap((rule) => rule.choices ?? []))];
  switch (type) {
    case "integer":
    case "number":
      return number(help);
    case "numbers":
      return numbers(help);
    case "text":
      return text("NAME", help);
    case "choice":
      if (!choices.includes(true)) return choice(choices.map(String), help, aliases);
      return toggle(`${help}, or with ${flagOf(option).replace("--", "--no-")} do not`);
    case undefined:
      return undefined;
  }
}

function optionFlags(): Flags {
  const rules = ESTIMATORS.flatMap(({ options }) => Object.entries<DescribedRule>(options));
  const flags: Record<string, Flag> = {};
  for (const option of new Set(rules.map(([name]) => name))) {
    const flag = flagFor(
      option,
      rules.flatMap(([name, rule]) => (name === option ? [rule] : [])),
    );
    if (flag) flags[option] = { ...flag, short: SHORT_FLAGS[option] };
  }
  return flags;
}

export const MODEL_FLAGS: Flags = { ...optionFlags(), ...FILE_FLAGS };
