// An apostrophe keeps a spreadsheet from running text as a formula. Writing adds it, and reading takes it off.
import { isMissingWord, looksNumeric } from "./numbers.js";

const FORMULA_START = /^'*\s*[=+\-@＝＋－＠]/;

/** Signed numbers and a lone dash need none. Text that already has one gets another, so that it too reads back. */
function needsApostrophe(text: string): boolean {
  if (!FORMULA_START.test(text)) return false;
  const bare = text.replace(/^'+/, "");
  return !looksNumeric(bare) && !isMissingWord(bare);
}

export function escapeFormula(text: string): string {
  return needsApostrophe(text) ? `'${text}` : text;
}

export function unescapeFormula(text: string): string {
  return text.startsWith("'") && needsApostrophe(text) ? text.slice(1) : text;
}
