import { parseArgs } from "node:util";
import { type Flag, type Flags, flagOf } from "./flag-types.js";
import { FLAGS, type Values } from "./flags.js";
import { invalidOption, nearestName, show } from "./internals.js";

export interface Command {
  readonly name: string;
  readonly summary: string;
  /** The last may be given several times if it ends in "...". */
  readonly operands: readonly string[];
  /** What follows the command's name in a typical call. */
  readonly example: string;
  /** By their heading in the help. */
  readonly flags: Readonly<Record<string, Flags>>;
  run(operands: readonly string[], values: Values): Promise<void>;
}

type Known = ReadonlyMap<string, readonly [option: string, flag: Flag]>;

/** Every spelling of the flags, without the leading hyphens. */
function spellings(flags: Flags): Known {
  const known = new Map<string, [string, Flag]>();
  for (const [option, flag] of Object.entries(flags)) {
    const name = flagOf(option).replace(/^-+/, "");
    known.set(name, [option, flag]);
    if (!flag.placeholder) known.set(`no-${name}`, [option, flag]);
    if (option === "columns") known.set("features", [option, flag]);
  }
  return known;
}

function unknownFlag(command: Command, known: Known, typed: string, name: string): Error {
  const advice = `See gkmeans ${command.name} --help.`;
  if (spellings(FLAGS).has(name)) return invalidOption(`${typed} does not apply to ${command.name}. ${advice}`);
  if (name.length === 1 || known.size === 0) return invalidOption(`Unknown flag ${typed}. ${advice}`);
  const isCount = /^(n|num)?[-_]?clusters$/i.test(name) && known.has("k");
  return invalidOption(
    `Unknown flag ${typed}. Did you mean ${flagOf(isCount ? "k" : nearestName(name, [...known.keys()]))}?`,
  );
}

function checkOperands({ name, operands, example }: Command, given: readonly string[]): void {
  if (given.length === operands.length || (given.length > 0 && operands.at(-1)?.endsWith("..."))) return;
  const problem =
    given.length < operands.length
      ? `${name} needs ${operands.join(" and ").replace("...", "")}`
      : `${name} does not expect ${show(given[operands.length])}`;
  throw invalidOption(`${problem}. For example: ${`gkmeans ${name} ${example}`.trim()}`);
}

export function parseArguments(command: Command, args: readonly string[]): { operands: string[]; values: Values } {
  const known = spellings(Object.assign({}, ...Object.values(command.flags)));
  const options = Object.fromEntries(
    Array.from(known, ([name, [, { placeholder, short }]]) => [
      name,
      { type: placeholder ? ("string" as const) : ("boolean" as const), ...(short && { short }) },
    ]),
  );
  // Not strict, so that a value may be negative and the messages are ours.
  const { tokens, positionals } = parseArgs({ args: [...args], options, strict: false, tokens: true });
  const values: Record<string, unknown> = {};
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value, inlineValue } = token;
    const entry = known.get(name);
    if (!entry) throw unknownFlag(command, known, rawName, name);
    const [option, flag] = entry;
    if (!flag.placeholder) {
      if (value !== undefined) throw invalidOption(`${rawName} takes no value. Its opposite starts with --no-.`);
      values[option] = flag.parse(String(!name.startsWith("no-")), rawName);
    } else if (!value || (!inlineValue && /^(--[a-z]|-[a-z]$)/.test(value))) {
      throw invalidOption(`${rawName} needs a value: ${rawName} ${flag.placeholder}.`);
    } else {
      values[option] = flag.parse(value, rawName, values[option]);
    }
  }
  checkOperands(command, positionals);
  return { operands: positionals, values };
}
