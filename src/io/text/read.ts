import { formatOfName } from "../format.js";
import type { Input } from "../input.js";
import type { ReadFormat } from "../options.js";
import { decodeText, notText } from "./decode.js";
import { delimitedRows } from "./delimited.js";
import type { Sample } from "./delimiter.js";
import { jsonLinesRows, jsonRows } from "./json.js";
import { parseJson } from "./json-syntax.js";
import { libsvmRows, looksLikeLibsvm } from "./libsvm.js";
import { type RowSource, skipTop } from "./rows.js";
import { looksLikeWordVectors, wordVectorRows } from "./word-vectors.js";

/** The sample grows until it has this many lines, which takes a while when rows are very wide. */
const SAMPLE_LINES = 30;
const MAX_SAMPLE_CHARACTERS = 2 ** 23;
const LINE_END = /\r\n?|\n/g;
const UNCOMMENTED_LINE = /(\r\n|\r(?!\n)|\n)(?!#)/g;
const CONTROL = /[^\P{Cc}\s]/gu;
const PREAMBLE = /^(\s|(\/\/|#).*|```\w*)*/;
const JSON_START = /^(\{\s*["}]|\[\s*([-\d"[\]{]|null|true|false|NaN))/;

export async function openText(input: Input): Promise<RowSource> {
  const sample = await readSample(input);
  const lines = firstLines(sample);
  switch (input.options.format ?? jsonFormat(input, sample) ?? vectorFormat(input, lines)) {
    case "json":
      return jsonRows(input);
    case "jsonl":
      return jsonLinesRows(input);
    case "libsvm":
      return libsvmRows(input);
    case "word2vec":
      return wordVectorRows(input, lines);
    default:
      return delimitedRows(input, sample);
  }
}

/** Those that are whole and not blank, or else the start of the one that the sample ends in. */
function firstLines({ text, complete }: Sample): string[] {
  const lines = text.split(LINE_END).filter((line) => line.trim() !== "");
  return lines.length === 0
    ? [""]
    : lines.slice(0, Math.min(SAMPLE_LINES, complete ? Infinity : lines.length - 1) || 1);
}

function vectorFormat({ name, options }: Input, lines: readonly string[]): ReadFormat | undefined {
  // These options speak of delimited text.
  if (options.delimiter ?? options.decimal ?? (options.header || options.footer)) return undefined;
  const named = formatOfName(name);
  if (named === "libsvm" || named === "word2vec") return named;
  if (looksLikeLibsvm(lines)) return "libsvm";
  return looksLikeWordVectors(lines) ? "word2vec" : undefined;
}

async function readSample(input: Input): Promise<Sample> {
  const skipRows = input.options.skipRows ?? 0;
  const place = { line: 1 };
  let text = "";
  let lines = 0;
  let complete = true;
  for await (const piece of decodeText(input)) {
    if (text === "" && (piece.match(CONTROL)?.length ?? 0) > 2 + piece.length / 20) throw notText(input);
    complete = lines < skipRows + SAMPLE_LINES && text.length < MAX_SAMPLE_CHARACTERS;
    if (!complete) break;
    text += piece;
    text = text.slice(skipTop(text, place, skipRows));
    lines += piece.match(UNCOMMENTED_LINE)?.length ?? 0;
  }
  if (complete && text.trim() === "")
    throw input.error(skipRows ? "nothing is left below the skipped lines." : "the file is empty.");
  if (/^\s*<(!doctype|html|\?xml)/i.test(text))
    throw input.error("this is HTML or XML, not a table. Did a download fail?");
  return { text, firstLine: place.line, complete };
}

function jsonFormat(input: Input, sample: Sample): "json" | "jsonl" | undefined {
  if (input.options.delimiter) return undefined;
  const named = formatOfName(input.name);
  const text = sample.text.replace(PREAMBLE, "");
  const [first, second = ""] = text.split(/[\r\n]\s*/, 2);
  if (!JSON_START.test(text) && !((named === "json" || named === "jsonl") && !/[,;\t]/.test(first))) return undefined;
  if (!second || second.startsWith("```")) return named === "jsonl" ? "jsonl" : "json";
  try {
    parseJson(first);
    return "jsonl";
  } catch {
    return "json";
  }
}
