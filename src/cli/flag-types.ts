import { invalidOption, nearestName, show } from "./internals.js";

export interface Flag<Value = unknown> {
  /** What the help calls its value. A switch has none. */
  readonly placeholder?: string;
  readonly help: string;
  readonly short?: string;
  readonly choices?: readonly string[];
  /** `earlier` is its value so far, if it is repeated. */
  parse(text: string, flag: string, earlier?: Value): Value;
}

/** By option name: the flag is its kebab-case. */
export type Flags = Readonly<Record<string, Flag>>;
export type ValuesOf<Group> = { [Name in keyof Group]?: Group[Name] extends Flag<infer Value> ? Value : never };

export function flagOf(option: string): string {
  return option === "k" ? "-k" : `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** `--name` turns it on, and `--no-name` off. */
export function toggle(help: string): Flag<boolean> {
  return { help, parse: (text) => text === "true" };
}

export function text(placeholder: string, help: string): Flag<string> {
  return { placeholder, help, parse: (value) => value };
}

function parseNumber(value: string, flag: string): number {
  if (value.trim() !== "" && Number.isFinite(Number(value))) return Number(value);
  throw invalidOption(`${flag} needs a number, but got ${show(value)}.`);
}

export function number(help: string): Flag<number> {
  return { placeholder: "N", help, parse: parseNumber };
}

/** Case and hyphens do not matter, so "itakura-saito" is "itakuraSaito". */
export function choice<const Choice extends string>(
  choices: readonly Choice[],
  help: string,
  aliases: Readonly<Record<string, Choice>> = {},
): Flag<Choice> {
  const loose = (name: string): string => name.toLowerCase().replace(/[-_]/g, "");
  const spellings = [...choices.map((name) => [name, name] as const), ...Object.entries(aliases)];
  function parse(value: string, flag: string): Choice {
    const found = spellings.find(([name]) => loose(name) === loose(value));
    if (found) return found[1];
    const advice = `Did you mean ${nearestName(value, choices)}? The choices are ${choices.join(", ")}.`;
    throw invalidOption(`${flag} cannot be ${show(value)}. ${advice}`);
  }
  return { placeholder: "NAME", help, choices, parse };
}

/** Separated by commas, or given by repeating the flag. A name that holds a comma is quoted as in CSV. */
export function names(help: string): Flag<string[]> {
  function parse(value: string, flag: string, earlier: string[] = []): string[] {
    const cells = value.matchAll(/\s*"((?:[^"]|"")*)"\s*(?=,|$)|[^,]+/g);
    const given = Array.from(cells, ([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare.trim());
    if (given.length === 0) throw invalidOption(`${flag} needs at least one name.`);
    return [...new Set([...earlier, ...given])];
  }
  return { placeholder: "A,B", help, parse };
}

export function numbers(help: string): Flag<number[]> {
  return {
    placeholder: "N,N",
    help,
    parse: (value, flag, earlier = []) => [...earlier, ...value.split(",").map((part) => parseNumber(part, flag))],
  };
}

/** Each use of the flag adds one value, commas and all. */
export function repeated(placeholder: string, help: string): Flag<string[]> {
  return { placeholder, help, parse: (value, _, earlier = []) => [...earlier, value] };
}

/** The values that were given for a group of flags, as options for the library. */
export function pick<Group extends Flags>(values: ValuesOf<Group>, group: Group): ValuesOf<Group> {
  return Object.fromEntries(Object.entries(values).filter(([name]) => Object.hasOwn(group, name))) as ValuesOf<Group>;
}
