// How much of a large set of cases runs: a fixed sample under `npm test`, and all of it under `npm run test:full`.

export const FULL: boolean = process.env.GKMEANS_TEST_MODE === "full";

type Cases<Axes> = { -readonly [Axis in keyof Axes]: Axes[Axis] extends readonly (infer Value)[] ? Value : never }[];

/** Every way to take one value from each axis. */
function combinations(axes: readonly (readonly unknown[])[]): unknown[][] {
  return axes.reduce<unknown[][]>(
    (cases, axis) => cases.flatMap((start) => axis.map((last) => [...start, last])),
    [[]],
  );
}

/** As few cases as the longest axis has values, in which every value of every axis appears. */
function diagonal(axes: readonly (readonly unknown[])[]): unknown[][] {
  if (axes.some((axis) => axis.length === 0)) return [];
  const length = Math.max(...axes.map((axis) => axis.length));
  return Array.from({ length }, (_, index) => axes.map((axis) => axis[index % axis.length]));
}

/** Cases for `test.each`, each with a value from every axis: all combinations, or as a sample their diagonal. */
export function grid<const Axes extends readonly (readonly unknown[])[]>(...axes: Axes): Cases<Axes> {
  return (FULL ? combinations(axes) : diagonal(axes)) as Cases<Axes>;
}

/** All the cases, or as a sample `count` of them, evenly spaced from the first to the last. */
export function sample<Case>(cases: readonly Case[], count: number): Case[] {
  if (FULL || count >= cases.length) return [...cases];
  const step = (cases.length - 1) / Math.max(1, count - 1);
  return Array.from({ length: count }, (_, index) => cases[Math.round(index * step)]);
}

/** A software adapter is several times slower than the CPU backend, so its sample is the first case and the last. */
export function sampleOnGpu<Case>(backend: string, cases: readonly Case[]): Case[] {
  return sample(cases, backend === "cpu" ? cases.length : 2);
}
