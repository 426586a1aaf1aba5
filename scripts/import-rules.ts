// The rules for imports, type imports included. docs/development.md has the layout that they keep.
import { posix } from "node:path";

/** The folders of src/, lowest first. Those of one layer do not import each other. "" is the entries, such as index.ts. */
const LAYERS = [
  ["generated"],
  ["core"],
  ["divergences"],
  ["data"],
  ["engine"],
  ["fitting"],
  ["model"],
  ["estimators"],
  ["metrics", "io"],
  [""],
  ["cli"],
];

const RELATIVE_IMPORT = /(?:\bfrom |\bimport |\bimport\()"(\.\.?\/[^"]+)"/g;

/** For each file, by its path from the root, the files that it imports. */
type Graph = ReadonlyMap<string, readonly string[]>;

function importsOf(path: string, source: string): string[] {
  const specifiers = Array.from(source.matchAll(RELATIVE_IMPORT), ([, specifier]) => specifier);
  // AssemblyScript's imports have no extension.
  return specifiers.map((specifier) => posix.join(posix.dirname(path), specifier.replace(/(\.[jt]s)?$/, ".ts")));
}

function folderOf(path: string): string {
  return path.match(/^src\/([^/]+)\//)?.[1] ?? "";
}

function layerOf(path: string): number {
  return LAYERS.findIndex((folders) => folders.includes(folderOf(path)));
}

function objection(from: string, to: string): string | undefined {
  if (!from.startsWith("src/")) return undefined;
  if (!to.startsWith("src/")) return "which is outside the library";
  if (layerOf(from) < 0 || layerOf(to) < 0) return "but one of their folders has no place among the layers";
  if (folderOf(from) !== folderOf(to)) return layerOf(to) < layerOf(from) ? undefined : "which is not in a lower layer";
  const [estimator] = from.match(/^src\/estimators\/[^/]+\//) ?? [];
  return estimator && !to.startsWith(estimator) ? "which is outside its own estimator" : undefined;
}

/** One circle for each import that closes one in a depth-first search. */
function circlesIn(graph: Graph): string[][] {
  const circles: string[][] = [];
  const finished = new Set<string>();
  const visit = (path: string, trail: readonly string[]): void => {
    if (finished.has(path)) return;
    if (trail.includes(path)) {
      circles.push([...trail.slice(trail.indexOf(path)), path]);
      return;
    }
    for (const next of graph.get(path) ?? []) visit(next, [...trail, path]);
    finished.add(path);
  };
  for (const path of graph.keys()) visit(path, []);
  return circles;
}

/** A line for each broken rule. `sources` has the text of each file, by its path from the root. */
export function importFaults(sources: Readonly<Record<string, string>>): string[] {
  const graph: Graph = new Map(Object.entries(sources).map(([path, source]) => [path, importsOf(path, source)]));
  const misplaced = [...graph].flatMap(([from, targets]) =>
    targets.flatMap((to) => {
      const reason = objection(from, to);
      return reason ? [`${from} imports ${to}, ${reason}.`] : [];
    }),
  );
  return [...misplaced, ...circlesIn(graph).map((circle) => `A circle of imports: ${circle.join(" -> ")}.`)];
}
