import { Bench } from "tinybench";

export interface Timed<Result> {
  /** The median. */
  readonly seconds: number;
  readonly result: Result;
}

/** Times `repeats` calls after one that is not timed. */
export async function timed<Result>(work: () => Result | Promise<Result>, repeats = 5): Promise<Timed<Result>> {
  const result = await work();
  const bench = new Bench({ iterations: repeats, time: 0, warmup: false, throws: true });
  const [task] = await bench.add("work", async () => void (await work())).run();
  if (!("latency" in task.result)) throw new Error(`The benchmark ended as ${task.result.state}.`);
  return { seconds: task.result.latency.p50 / 1000, result };
}

export const mean = (values: readonly number[]): number => values.reduce((a, b) => a + b) / values.length;

export function duration(seconds: number): string {
  return seconds < 1 ? `${Number((seconds * 1000).toPrecision(3))} ms` : `${Number(seconds.toPrecision(3))} s`;
}

export const times = (ratio: number): string => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;

/** The figure, flagged if it misses its target. */
export function judged(figure: string, met: boolean): string {
  return met ? figure : `**${figure} (missed)**`;
}

/** Prints a Markdown table, whose headings are the keys of the rows. */
export function printTable(title: string, rows: readonly Record<string, string | number>[]): void {
  const headings = Object.keys(rows[0]);
  const lines = [headings, headings.map(() => "---"), ...rows.map((row) => headings.map((heading) => row[heading]))];
  console.log(`\n### ${title}\n\n${lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n")}`);
}
