// A shared machine's speed drifts, so rivals take turns and the drift falls on all of them.
import { setTimeout } from "node:timers/promises";
import { mean, type Timed } from "./measure.js";

export interface Contender<Result> {
  /** Does the work once, with this seed if it takes one. */
  run(seed: number): Promise<Timed<Result>>;
  close?(): void;
}

type Contenders<Results> = { [Index in keyof Results]: Contender<Results[Index]> };
type Medians<Results> = { [Index in keyof Results]: Timed<Results[Index]> };
type Means<Results> = { [Index in keyof Results]: { seconds: number; results: Results[Index][] } };

const WARM_UP_SECONDS = 1;
const TURN_SECONDS = 0.3;
/** OpenMP's and OpenBLAS's threads spin for a while after their work. */
const PAUSE_MS = 200;

export function contender<Result>(work: (seed: number) => Promise<Result>): Contender<Result> {
  return {
    async run(seed) {
      const started = performance.now();
      const result = await work(seed);
      return { seconds: (performance.now() - started) / 1000, result };
    },
  };
}

async function turn<Result>(player: Contender<Result>, seconds: number): Promise<Timed<Result>[]> {
  await setTimeout(PAUSE_MS);
  const runs: Timed<Result>[] = [];
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; ) runs.push(await player.run(0));
  return runs;
}

const median = <Result>(runs: Timed<Result>[]): Timed<Result> =>
  runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];

/** What `play` gives for each contender in each round, after a turn that is not timed. */
async function playRounds(
  contenders: readonly Contender<unknown>[],
  rounds: number,
  play: (player: Contender<unknown>, round: number) => Promise<Timed<unknown>>,
): Promise<Timed<unknown>[][]> {
  for (const player of contenders) await turn(player, WARM_UP_SECONDS);
  const turns = contenders.map((): Timed<unknown>[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, player] of contenders.entries()) turns[index].push(await play(player, round));
  }
  for (const player of contenders) player.close?.();
  return turns;
}

/** Each contender's median over the rounds. */
export async function takeTurns<const Results extends readonly unknown[]>(
  contenders: Contenders<Results>,
  rounds = 7,
): Promise<Medians<Results>> {
  const turns = await playRounds(contenders, rounds, async (player) => median(await turn(player, TURN_SECONDS)));
  return turns.map(median) as Medians<Results>;
}

/** Each contender's mean time over the seeds, and its result for each. */
export async function takeTurnsBySeed<const Results extends readonly unknown[]>(
  contenders: Contenders<Results>,
  seeds: number,
): Promise<Means<Results>> {
  const turns = await playRounds(contenders, seeds, async (player, seed) => {
    if (contenders.length > 1) await setTimeout(PAUSE_MS);
    return player.run(seed);
  });
  return turns.map((runs) => ({
    seconds: mean(runs.map(({ seconds }) => seconds)),
    results: runs.map(({ result }) => result),
  })) as Means<Results>;
}
