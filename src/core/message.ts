// The text of an error or a warning, in parts. Each part that names an option, a row, a column or a value is an object,
// so that a front end can write it in its own terms (a flag, a line of a file) without parsing a sentence.

/** Options, with the values to give them together. */
export type Suggestion = Readonly<Record<string, string | number | boolean | readonly (string | number)[]>>;

/** `text` is how the library's own message words it. Later releases may add kinds. */
export type Mention = { readonly text: string } & (
  | { readonly kind: "option"; readonly option: string }
  | { readonly kind: "suggestion"; readonly settings: Suggestion }
  | { readonly kind: "row"; readonly row: number; readonly noun: string }
  | { readonly kind: "column"; readonly column?: number | undefined; readonly columnName?: string | undefined }
  | { readonly kind: "value"; readonly value?: string | number | boolean | null | undefined }
  | { readonly kind: "code"; readonly topic: string }
);

export type MessagePart = string | Mention;
export type Message = readonly MessagePart[];

/** What a message is about, taken from the first mention of each kind. */
export interface Details {
  readonly message: string;
  readonly parts: Message;
  readonly option?: string;
  /** Counted from 0. */
  readonly row?: number;
  /** Counted from 0 among the columns that are clustered. */
  readonly column?: number;
  readonly columnName?: string;
  readonly value?: string | number | boolean | null;
  /** Alternatives, the best first. */
  readonly suggestions: readonly Suggestion[];
}

/** A value as a message should quote it: short, and with its type evident. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 57)}...` : value);
  if (typeof value === "function") return "a function";
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return "an array";
  if (value instanceof Date) return "a Date";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

export function spellSettings(settings: Suggestion): string {
  return Object.entries(settings)
    .map(([option, value]) => `${option}: ${JSON.stringify(value)}`)
    .join(", ");
}

export const mention = {
  /** An option at the start of a sentence, or worded as `text` says. */
  option: (option: string, text = `Option ${option}`): Mention => ({ kind: "option", option, text }),
  /** An option by its bare name. */
  name: (option: string): Mention => mention.option(option, option),
  suggestion: (settings: Suggestion, text = spellSettings(settings)): Mention => ({
    kind: "suggestion",
    settings,
    text,
  }),
  /** The row at fault. */
  row: (row: number, noun = "Row"): Mention => ({ kind: "row", row, noun, text: `${noun} ${row}` }),
  /** What follows the word "column": its name if it has one, or else its position. */
  column: (columnName: string | undefined, column?: number): Mention => ({
    kind: "column",
    ...(column !== undefined && { column }),
    ...(columnName !== undefined && { columnName }),
    text: show(columnName ?? column),
  }),
  /** Only a value that can be sent to another thread or process is kept beside its text. */
  value(value: unknown): Mention {
    const isPlain = value === null || ["string", "number", "boolean"].includes(typeof value);
    return {
      kind: "value",
      value: isPlain ? (value as string | number | boolean | null) : undefined,
      text: show(value),
    };
  },
  /** Advice on calling the library, with its leading space. Other front ends drop it, or have their own for the topic. */
  code: (topic: string, text: string): Mention => ({ kind: "code", topic, text }),
};

/** A template whose slots may hold mentions and other messages. */
export function say(texts: readonly string[], ...slots: readonly (number | MessagePart | Message)[]): Message {
  return texts
    .flatMap((text, at) => [text, slots[at] ?? ""].flat())
    .map((part) => (typeof part === "number" ? String(part) : part))
    .filter((part) => part !== "");
}

export function joinMessages(items: readonly (MessagePart | Message)[], separator: string): Message {
  return items.flatMap((item, at) => say`${at > 0 ? separator : ""}${item}`);
}

/** The text of a message. `spell` words a mention in the caller's terms, or returns undefined to keep the library's. */
export function formatMessage(parts: Message, spell?: (mention: Mention) => string | undefined): string {
  return parts.map((part) => (typeof part === "string" ? part : (spell?.(part) ?? part.text))).join("");
}

export function detailsOf(message: string | Message): Details {
  const parts = say`${message}`;
  const mentions = parts.filter((part) => typeof part !== "string");
  const fields = ["option", "row", "column", "value"].flatMap((wanted) => {
    const { kind, text, ...named } = mentions.find((part) => part.kind === wanted) ?? ({} as Mention);
    return Object.entries(named).filter(([, value]) => value !== undefined);
  });
  const suggestions = mentions.flatMap((part) => (part.kind === "suggestion" ? [part.settings] : []));
  return { message: formatMessage(parts), parts, ...Object.fromEntries(fields), suggestions };
}
