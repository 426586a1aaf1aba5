/** An integer that a double may not hold exactly. A match inside a string only costs time. */
const LONG_INTEGER = /(?<![\d.])\d{16,}(?![\d.eE])/;
/** Strings come first, so that nothing inside one is touched. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:\d[\d.eE+-]*|Infinity)|NaN|(?:\/\/|#).*|^```\w*|,(?=\s*[\]}])/gm;
const KEY_OR_BRACKET = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|(?:\/\/|#).*|[[\]{}]/g;
const MARKER = "\0number";

/**
 * `JSON.parse`, but long integers become bigints. It also takes Python's NaN and Infinity, and what hands add: line
 * comments, trailing commas and a code fence.
 */
export function parseJson(text: string, onComment?: () => void): unknown {
  let firstError: unknown;
  try {
    const value = JSON.parse(text);
    if (!LONG_INTEGER.test(text)) return value;
  } catch (error) {
    firstError = error;
  }
  try {
    return JSON.parse(
      text.replace(TOKEN, (token) => repair(token, onComment)),
      revive,
    );
  } catch (error) {
    // The first error's position is in the text as the user has it.
    throw firstError ?? error;
  }
}

function repair(token: string, onComment: (() => void) | undefined): string {
  if (token.startsWith('"')) return token;
  if (/^[/#]/.test(token)) onComment?.();
  if (/^[/#`,]/.test(token)) return "";
  const isExact = /^-?\d+$/.test(token) ? Number.isSafeInteger(Number(token)) : /\d/.test(token);
  return isExact ? token : JSON.stringify({ [MARKER]: token });
}

function revive(_key: string, value: unknown): unknown {
  if (!isRecord(value) || typeof value[MARKER] !== "string") return value;
  return /\d/.test(value[MARKER]) ? BigInt(value[MARKER]) : Number(value[MARKER]);
}

/**
 * Keys in the order in which the text first has them, inside `depth` brackets. A JavaScript object puts whole numbers
 * first, in ascending order, which would part the rows of a sorted frame from their places.
 */
export function inFileOrder(keys: string[], text: string, depth: number): string[] {
  if (!keys.some((key) => /^\d+$/.test(key))) return keys;
  const unseen = new Set(keys);
  const ordered: string[] = [];
  let level = 0;
  for (const [token, quoted, colon] of text.matchAll(KEY_OR_BRACKET)) {
    if (token === "{" || token === "[") level++;
    else if (token === "}" || token === "]") level--;
    if (!colon || level !== depth) continue;
    const key = JSON.parse(quoted);
    if (unseen.delete(key)) ordered.push(key);
    if (unseen.size === 0) break;
  }
  return [...ordered, ...unseen];
}

/** The inverse of `parseJson`. */
export function stringifyJson(value: unknown): string {
  if (typeof value === "bigint") return String(value);
  if (Array.isArray(value)) return `[${value.map(stringifyJson).join(",")}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  return `{${Object.entries(value)
    .map(([key, member]) => `${JSON.stringify(key)}:${stringifyJson(member)}`)
    .join(",")}}`;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
