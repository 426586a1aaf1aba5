// Keeps out of the library the arithmetic that ECMAScript lets each engine round in its own way.

const APPROXIMATE_FUNCTION = /\bMath\.(?:log|exp|pow|cbrt|hypot|a?sin|a?cos|a?tan)\w*/;
/** A constant power of two is exact in every engine, and so is a power of a BigInt. */
const EXACT_POWER = /(?<![\w.])(?:2 \*\* -?\d+(?![\w.])|\d+n \*\*)/g;
const POWER = /\S* \*\*=?(?: \S*|$)/;
const COMMENT = /^\s*(?:\/\*|\*).*|(?:^|\s)\/\/.*/;

/** A chart's ticks are no result. */
function isChecked(path: string): boolean {
  return /^(?:src|spark\/worker)\//.test(path) && !path.startsWith("src/cli/plot/");
}

/** A line for each use. `sources` has the text of each file, as Biome formats it, by its path from the root. */
export function arithmeticFaults(sources: Readonly<Record<string, string>>): string[] {
  return Object.entries(sources).flatMap(([path, source]) =>
    (isChecked(path) ? source.split("\n") : []).flatMap((line, index) => {
      const code = line.replace(COMMENT, "").replace(EXACT_POWER, "");
      const [use] = code.match(APPROXIMATE_FUNCTION) ?? code.match(POWER) ?? [];
      return use ? [`${path}:${index + 1}: ${use} differs between JavaScript engines. Use src/core/math.ts.`] : [];
    }),
  );
}
