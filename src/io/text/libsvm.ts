// The sparse format of libsvm and SVMlight: "label qid:3 1:0.5 7:2 # comment" on each line.
import { show } from "../../core/errors.js";
import type { Input } from "../input.js";
import { parseLines } from "./lines.js";
import type { Row, RowSource } from "./rows.js";

const LABEL = /^[-+\d.,eE]+$/;
const ENTRY = /^(\d+):([^:]+)$/;
const CLOCK_TIME = /^([01]?\d|2[0-4]):[0-5]\d$/;

function wordsOf(line: string): string[] {
  return line.split("#", 1)[0].split(/\s+/).filter(Boolean);
}

function entryOf(word: string): [index: number, value: number] | undefined {
  const [, index, text] = ENTRY.exec(word) ?? [];
  const value = Number(text);
  return Number.isNaN(value) && text?.toLowerCase() !== "nan" ? undefined : [Number(index), value];
}

/** `lines` are a file's first. One of them may be at fault, which reading will then report. */
export function looksLikeLibsvm(lines: readonly string[]): boolean {
  const rows = lines.map(wordsOf).filter((words) => words.length > 0);
  const entries = rows.map((words) =>
    words.filter((word, at) => !(at === 0 && LABEL.test(word)) && !/^qid:/.test(word)),
  );
  const isSound = entries.map((words) => words.every(entryOf));
  const isMostlySound = isSound[0] && isSound.filter(Boolean).length >= rows.length / 2;
  return isMostlySound && entries.some((words) => words.some((word) => entryOf(word) && !CLOCK_TIME.test(word)));
}

/** The label and the query are given as strings, so that they are text, and no feature, unless they are asked for. */
export function libsvmRows(input: Input): RowSource {
  const names = ["label", "features"];

  function parse(text: string, line: number): Row[] {
    if (text.includes("#")) input.omit("its comments");
    const words = wordsOf(text);
    if (words.length === 0) return [];
    const label = words[0].includes(":") ? null : words.shift();
    const query = words[0]?.startsWith("qid:") ? words.shift()?.slice(4) : undefined;
    if (query !== undefined) names[2] = "qid";

    const indices: number[] = [];
    const values: number[] = [];
    for (const word of words) {
      const entry = entryOf(word);
      if (!entry) throw input.error(`${show(word)} is not an index and a value, such as 3:0.5.`, { line });
      input.checkVectorSize(entry[0], line);
      indices.push(entry[0]);
      values.push(entry[1]);
    }
    return [{ cells: [label, { type: 0, indices, values }, query], line }];
  }

  const roles = new Map([
    ["label", "a label"],
    ["qid", "an id"],
  ]);
  return { names, roles, unit: "line", rows: () => parseLines(input, parse) };
}
