// Word vectors as GloVe, word2vec and fastText write them: a word and its numbers on each line, perhaps below a line that
// counts both. A word may be anything, a quote or a number included, so nothing is unquoted.
import { show } from "../../core/errors.js";
import { defaultName } from "../columns/types.js";
import type { Input } from "../input.js";
import { parseLines } from "./lines.js";
import { isMissingWord } from "./numbers.js";
import type { Row, RowSource } from "./rows.js";

const COUNT_LINE = /^(\d+) (\d+)\s*$/;
/** Fewer numbers after plain names are an ordinary table. */
const MIN_USUAL_SIZE = 10;

/** Other white space, such as a no-break space, belongs to the word. */
function tokensOf(line: string): string[] {
  return line.split(/[ \t]+/).filter(Boolean);
}

function isNumber(token: string): boolean {
  return Number.isFinite(Number(token)) && /\d/.test(token);
}

function countsOf([first, second = ""]: readonly string[]): { words: number; size: number } | undefined {
  const [, words, size] = (COUNT_LINE.exec(first) ?? []).map(Number);
  return size > 1 && tokensOf(second).length === size + 1 ? { words, size } : undefined;
}

/** `lines` are a file's first. */
export function looksLikeWordVectors(lines: readonly string[]): boolean {
  if (countsOf(lines)) return true;
  const rows = lines.map(tokensOf);
  const size = rows[0].length - 1;
  const isVector = (row: string[]): boolean => row.length > size && row.slice(-size).every(isNumber);
  // Whole numbers in the first line may be a header of years or positions.
  if (size < 2 || !rows[0].slice(1).some((token) => token.includes(".")) || !rows.every(isVector)) return false;
  const words = rows.map((row) => row.slice(0, -size).join(" "));
  const isNumeric = (word: string): boolean => isMissingWord(word) || /^[-+]?[\d.,]*\d/.test(word);
  if (words.filter(isNumeric).length > words.length / 2 || words.some((word) => /^".+"$|.[,;|]$/.test(word)))
    return false;
  return size >= MIN_USUAL_SIZE || words.some((word) => /^[\p{P}\d]+$/u.test(word));
}

/** The columns are those of any text without a header: the word, and then one for each number. */
export function wordVectorRows(input: Input, lines: readonly string[]): RowSource {
  const counts = countsOf(lines);
  const size = counts?.size ?? Math.max(1, tokensOf(lines[0]).length - 1);
  input.checkColumnCount(size + 1);

  function parse(text: string, line: number): Row[] {
    const tokens = tokensOf(text);
    const word = tokens.splice(0, Math.max(1, tokens.length - size));
    // A few words have spaces in them, but a number among their parts is one value too many.
    if (tokens.length < size || word.slice(1).some(isNumber)) {
      throw input.error(`${show(text)} is not a word and ${size} numbers.`, {
        line,
        hints: [{ option: "skipLines", value: [...(input.options.skipLines ?? []), line], when: "to leave it out" }],
      });
    }
    return [{ cells: [word.join(" "), ...tokens.map((token) => (isNumber(token) ? Number(token) : token))], line }];
  }

  async function* rows(): AsyncGenerator<Row[]> {
    let found = counts ? -1 : 0;
    yield* parseLines(input, (text, line) => (found++ < 0 ? [] : parse(text, line)));
    if (!counts || found === counts.words || input.options.skipLines) return;
    throw input.error(`the first line counts ${counts.words} words, but ${found} follow. Was the file cut short?`, {
      hints: [{ option: "skipRows", value: 1, when: "to read those that are there" }],
    });
  }

  return {
    names: new Array(size + 1).fill(undefined),
    roles: new Map([[defaultName(0), "a word"]]),
    unit: "line",
    rows,
  };
}
