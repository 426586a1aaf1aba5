// A shared machine's speed drifts, so rivals take turns and the drift falls on all of them.
import { setTimeout } from "node:timers/promises";
import type { Timed } from "./measure.js";

export interface Contender<Result> {
  /** Does the work once. */
  run(): Promise<Timed<Result>>;
  close?(): void;
}

type Medians<Results> = { [Index in keyof Results]: Timed<Results[Index]> };

const WARM_UP_SECONDS = 1;
const TURN_SECONDS = 0.3;
/** OpenMP's and OpenBLAS's threads spin for a while after their work. */
const PAUSE_MS = 200;

export function contender<Result>(work: () => Promise<Result>): Contender<Result> {
  return {
    async run() {
      const started = performance.now();
      const result = await work();
      return { seconds: (performance.now() - started) / 1000, result };
    },
  };
}

async function turn<Result>(player: Contender<Result>, seconds: number): Promise<Timed<Result>[]> {
  await setTimeout(PAUSE_MS);
  const runs: Timed<Result>[] = [];
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; ) runs.push(await player.run());
  return runs;
}

const median = <Result>(runs: Timed<Result>[]): Timed<Result> =>
  runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];

/** Each contender's median over the rounds, after a turn that is not timed. */
export async function takeTurns<const Results extends readonly unknown[]>(
  contenders: { [Index in keyof Results]: Contender<Results[Index]> },
  rounds = 7,
): Promise<Medians<Results>> {
  for (const player of contenders) await turn(player, WARM_UP_SECONDS);
  const turns = contenders.map((): Timed<unknown>[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, player] of contenders.entries()) turns[index].push(median(await turn(player, TURN_SECONDS)));
  }
  for (const player of contenders) player.close?.();
  return turns.map(median) as Medians<Results>;
}
