// The library speaks of options and of rows counted from 0. The command's user knows flags, and counts from 1.
import { KMeansError } from "../index.js";
import { type Hint, TableError } from "../io/index.js";
import { flagOf } from "./flag-types.js";
import { FLAGS } from "./flags.js";
import { messageOf } from "./internals.js";

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const SETTING = String.raw`(\w+): (${QUOTED}|true|false|-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)`;
const MENTION = new RegExp(
  [
    // Text from a file or from the user comes first, so that nothing in it is taken for an option.
    QUOTED,
    String.raw`\{ [^{}]+ \}`,
    SETTING,
    String.raw`\b(?:[Tt]he )?[Oo]ptions? \w+(?: and \w+)?`,
    String.raw`(?<![\w/.-])[a-z]+[A-Z]\w*(?![\w/-]|\.\w)`,
  ].join("|"),
  "g",
);

function shellWord(word: string): string {
  return /^[\w.,+/:-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

function flagFor(option: string): string | undefined {
  if (option === "features") return "--columns";
  return Object.hasOwn(FLAGS, option) ? flagOf(option) : undefined;
}

/** What to type to give an option this value. */
export function spellSetting(option: string, value: Hint["value"]): string {
  const flag = flagFor(option) ?? option;
  if (typeof value === "boolean") return value ? flag : flag.replace("--", "--no-");
  if (typeof value !== "object") return `${flag} ${value === "\t" ? "tab" : shellWord(String(value))}`;
  const items = value.map(String);
  if (option === "missing") {
    return items.map((item) => `${flag}${/^--?[a-z]/.test(item) ? "=" : " "}${shellWord(item)}`).join(" ");
  }
  const cells = items.map((item) => (/[",]/.test(item) ? `"${item.replaceAll('"', '""')}"` : item));
  return `${flag} ${shellWord(cells.join(","))}`;
}

function respell(mention: string): string {
  if (mention.startsWith('"')) return mention;
  const settings = [...mention.matchAll(new RegExp(SETTING, "g"))];
  if (settings.length === 0) {
    const words = mention.replace(/^([Tt]he )?[Oo]ptions? /, "").split(" ");
    return flagFor(words[0]) ? words.map((word) => flagFor(word) ?? word).join(" ") : mention;
  }
  if (!settings.every(([, option]) => flagFor(option))) return mention;
  return settings.map(([, option, value]) => spellSetting(option, JSON.parse(value))).join(" ");
}

/** A message of the library, with flags in place of options. */
export function withFlags(message: string): string {
  return message.replace(MENTION, respell);
}

/** `firstRow` is where in the file the rows that the library saw began. */
export function shiftRow(error: unknown, firstRow: number): unknown {
  return error instanceof KMeansError && "row" in error
    ? Object.assign(error, { row: Number(error.row) + firstRow })
    : error;
}

/** The one line that reports a failure. */
export function explain(error: unknown): string {
  if (error instanceof TableError) {
    const message = error.describe(({ option, value }) => spellSetting(option, value));
    return message.replace(" Read it in batches.", " fit and predict can read it in batches, with --stream.");
  }
  if (!(error instanceof KMeansError)) return messageOf(error);
  const message = withFlags(error.message).replace(/ A flat list is one column.*/, "");
  if (!("row" in error)) return message;
  return message.replace(/^Row \d+/, `Data row ${Number(error.row) + 1}`).replace(/ is null\. /, " is missing. ");
}
