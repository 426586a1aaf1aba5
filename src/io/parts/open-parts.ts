import { formatOfName } from "../format.js";
import { type Batches, Input, NO_ROWS } from "../input.js";
import type { ReadOptions } from "../options.js";
import { typedBatches } from "../text/typed-batches.js";
import { joinBatches } from "./join-batches.js";
import { joinRows } from "./join-rows.js";
import type { Content, OpenPart, Part } from "./part.js";

/** Gives undefined for an empty file. */
type OpenFile = (part: Input) => Promise<Content | undefined>;

/** Several files as one table. */
export async function openParts(input: Input, parts: readonly Part[], openFile: OpenFile): Promise<Batches> {
  let size = 0;
  for (const { source } of parts) size += await source.size();
  input.checkTableBytes(size);

  // The columns are chosen once those of the folders have been added. A part only need not decode the others.
  const { columns, exclude: _, ...shared } = input.options;
  const stored = columns?.filter((name) => !parts[0].partition.has(name));
  const options = { ...shared, ...(stored?.length && { columns: stored }) } as ReadOptions;

  async function* open(overrides: ReadOptions): AsyncGenerator<OpenPart> {
    for (const part of parts) {
      const partInput = input.related(part.name, part.source, { ...options, ...overrides });
      const content = await openFile(partInput).catch((error) => Promise.reject(partInput.blame(error)));
      if (content) yield { part, input: partInput, content };
    }
  }

  if (!options.format && (await areJsonLines(parts, options, openFile))) options.format = "jsonl";
  const { done, value: first } = await open({}).next();
  if (done) throw input.error(NO_ROWS);
  if (typeof first.content === "function") return joinBatches(input, parts, open, first);
  return typedBatches(input, joinRows(input, parts, open, first));
}

/** Spark calls its JSON Lines .json, and a part of one line looks like a whole document. Any longer part tells. */
async function areJsonLines(parts: readonly Part[], options: ReadOptions, openFile: OpenFile): Promise<boolean> {
  const { onWarning, onWarningDetails, onOmission, ...silent } = options;
  for (const { name, source } of parts) {
    if (formatOfName(name) !== "json") return false;
    const content = await openFile(new Input(name, source, silent, false)).catch(() => undefined);
    if (typeof content === "object" && content.unit === "line") return content.delimiter === undefined;
  }
  return false;
}
