import { formatOfName } from "../format.js";
import type { Batches, Input } from "../input.js";
import { decodeText, notText } from "./decode.js";
import { delimitedRows } from "./delimited.js";
import type { Sample } from "./delimiter.js";
import { jsonLinesRows, jsonRows } from "./json.js";
import { parseJson } from "./json-syntax.js";
import { skipTop } from "./rows.js";
import { typedBatches } from "./typed-batches.js";

/** The sample grows until it has this many lines, which takes a while when rows are very wide. */
const SAMPLE_LINES = 30;
const MAX_SAMPLE_CHARACTERS = 2 ** 23;
const LINE_END = /\r\n?|\n/g;
const CONTROL = /[^\P{Cc}\s]/gu;
const PREAMBLE = /^(\s|\/\/.*|```\w*)*/;
const JSON_START = /^(\{\s*["}]|\[\s*([-\d"[\]{]|null|true|false|NaN))/;

export async function openText(input: Input): Promise<Batches> {
  const sample = await readSample(input);
  const format = input.options.format ?? jsonFormat(input, sample);
  if (format === "json") return typedBatches(input, await jsonRows(input));
  return typedBatches(input, format === "jsonl" ? jsonLinesRows(input) : delimitedRows(input, sample));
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
    lines += piece.match(LINE_END)?.length ?? 0;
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
