import { show } from "../../core/errors.js";
import { defaultName } from "../columns/types.js";
import type { Input } from "../input.js";
import type { Row, RowSource } from "../text/rows.js";
import type { Shortcut } from "../text/split-plain.js";
import { blaming, type OpenPart, type OpenParts, otherColumns, otherFormat, PARTITION_KEY, type Part } from "./part.js";

/** A row's line also says which part it is in. */
const LINES_PER_PART = 2 ** 36;

/** Tells apart the columns of one name, and gives a name to those that have none. */
function keysOf(names: RowSource["names"]): string[] {
  const copies = new Map<string, number>();
  return names.map((name, position) => {
    const base = name ?? defaultName(position);
    const copy = (copies.get(base) ?? 0) + 1;
    copies.set(base, copy);
    return copy > 1 ? `${base}_${copy}` : base;
  });
}

/** The rows of text files, one after another, with their columns matched by name. */
export function joinRows(input: Input, parts: readonly Part[], open: OpenParts, first: OpenPart): RowSource {
  const { delimiter, unit, roles = [], names: firstNames } = first.content as RowSource;
  const expected = keysOf(firstNames);
  // A part of a few rows may not show what the first one did.
  const findings = delimiter === undefined ? {} : { delimiter, header: firstNames.some((name) => name !== undefined) };
  const names: RowSource["names"] = [];
  const positions = new Map<string, number>();

  function positionOf(key: string, name: string | undefined): number {
    if (!positions.has(key)) positions.set(key, names.push(name) - 1);
    input.checkColumnCount(names.length);
    return positions.get(key) as number;
  }

  /** Records may lack a column, since Spark leaves nulls out of JSON. Rows without names may not. */
  function checkColumns({ input: partInput }: OpenPart, own: RowSource["names"]): void {
    const keys = keysOf(own);
    if (keys.length === 0 || (delimiter === undefined && own[0] !== undefined)) return;
    if (expected.length === 0) expected.push(...keys);
    else if (keys.toSorted().join("\0") !== expected.toSorted().join("\0")) {
      throw otherColumns(partInput, keys.map(show), first.part, expected.map(show));
    }
  }

  async function* rowsOfPart(opened: OpenPart, shortcuts: readonly Shortcut[]): AsyncGenerator<Row[]> {
    const { part, content } = opened;
    if (typeof content === "function" || content.delimiter !== delimiter || content.unit !== unit) {
      throw otherFormat(opened, first);
    }
    const offset = parts.indexOf(part) * LINES_PER_PART;
    const placeColumns = (): number[] => keysOf(content.names).map((key, at) => positionOf(key, content.names[at]));
    checkColumns(opened, content.names);
    const isInOrder = placeColumns().every((position, at) => position === at);

    for await (const rows of blaming(opened.input, content.rows(isInOrder ? shortcuts : []))) {
      checkColumns(opened, content.names);
      const places = placeColumns();
      const given = Array.from(part.partition, ([name, value]) => [positionOf(name, name), value] as const);
      yield rows.map(({ cells, line }) => {
        const placed: unknown[] = [];
        for (const [position, value] of given) placed[position] = value;
        for (let at = 0; at < places.length; at++) placed[places[at]] = cells[at];
        return { cells: placed, line: offset + line };
      });
    }
  }

  return {
    names,
    roles: new Map([...roles, ...Array.from(first.part.partition.keys(), (name) => [name, PARTITION_KEY] as const)]),
    ...(delimiter !== undefined && { delimiter }),
    unit,
    locate(line) {
      const { name, source } = parts[Math.floor(line / LINES_PER_PART)];
      return { input: input.related(name, source), line: line % LINES_PER_PART };
    },
    async *rows(shortcuts) {
      for await (const opened of open(findings)) yield* rowsOfPart(opened, shortcuts);
    },
  };
}
