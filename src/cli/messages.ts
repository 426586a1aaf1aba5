// The library speaks of options and of rows counted from 0. The command's user knows flags, and counts from 1.
import { formatMessage, KMeansError, type Mention, type Message, type Suggestion } from "../index.js";
import { flagOf } from "./flag-types.js";
import { FLAGS } from "./flags.js";
import { messageOf } from "./internals.js";

function shellWord(word: string): string {
  return /^[\w.,+/:-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

function flagFor(option: string): string | undefined {
  if (option === "features") return "--columns";
  return Object.hasOwn(FLAGS, option) ? flagOf(option) : undefined;
}

/** What to type to give an option this value. */
export function spellSetting(option: string, value: Suggestion[string]): string {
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

/** What the command offers in place of advice on calling the library. */
const ADVICE: Readonly<Record<string, string>> = { batches: " fit and predict can read it in batches, with --stream." };

function spellMention(part: Mention): string | undefined {
  if (part.kind === "option") return flagFor(part.option);
  if (part.kind === "row") return `${part.noun === "Row" ? "Data" : "data"} row ${part.row + 1}`;
  if (part.kind === "value") return part.value === null ? "missing" : undefined;
  if (part.kind === "code") return ADVICE[part.topic] ?? "";
  if (part.kind !== "suggestion") return undefined;
  const settings = Object.entries(part.settings);
  if (!settings.every(([option]) => flagFor(option))) return undefined;
  return settings.map(([option, value]) => spellSetting(option, value)).join(" ");
}

/** An error or a warning of the library, in the command's words. */
export function inCommandTerms(parts: Message): string {
  return formatMessage(parts, spellMention);
}

/** The one line that reports a failure. */
export function explain(error: unknown): string {
  return error instanceof KMeansError ? inCommandTerms(error.parts) : messageOf(error);
}
