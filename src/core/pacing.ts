// Long work runs in turns, and the event loop runs between them. All the library's calls share one turn at a time, so
// the wait is no longer when many overlap.
import { type Stop, throwIfAborted } from "./errors.js";
import { refusalToCompile } from "./webassembly.js";

/** The longest that the library keeps the event loop waiting, give or take one slice of work. */
const TURN_MS = 8;

let turnStarted = 0;
/** Callers that wait for a turn, first come first served. Each gets a task of its own. */
const waiting: (() => void)[] = [];
/** Whether a caller has been told to go on, and has yet to resume. The clock does not show its slice yet. */
let isPromised = false;
/** Cloudflare Workers cancel a request that waits on another's promise. No fit runs there, so no queue is needed. */
let hasQueue: boolean | undefined;

/**
 * Timers are clamped to 4 ms when nested and to a second in background tabs, and tests replace them, and setImmediate,
 * with fakes that never fire. Messages have neither fault. jsdom hides Node's MessageChannel.
 */
function nextTask(): Promise<void> {
  const Channel =
    globalThis.MessageChannel ?? globalThis.process?.getBuiltinModule?.("node:worker_threads")?.MessageChannel;
  return new Promise((resolve) => {
    if (!Channel) return void setTimeout(resolve);
    const { port1, port2 } = new Channel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

function turnIsOver(): boolean {
  // Swapping a fake clock in or out can move it backwards.
  return Math.abs(performance.now() - turnStarted) > TURN_MS;
}

async function handOutTurns(): Promise<void> {
  do {
    await nextTask();
    turnStarted = performance.now();
    waiting.shift()?.();
  } while (waiting.length > 0);
}

async function briefWait(): Promise<void> {
  await nextTask();
  if (waiting.length === 0) turnStarted = performance.now();
}

function ownTurn(): Promise<void> {
  hasQueue ??= !refusalToCompile();
  if (!hasQueue) return briefWait();
  return new Promise((resolve) => {
    if (waiting.push(resolve) === 1) handOutTurns();
  });
}

/** Await this between slices of a long loop. It lets the event loop run when that is due, and heeds the signal. */
export async function pace(signal: Stop | undefined): Promise<void> {
  if (isPromised || turnIsOver()) await ownTurn();
  throwIfAborted(signal);
  isPromised = true;
  // This runs just before the caller resumes.
  Promise.resolve().then(() => {
    isPromised = false;
  });
}

/** `pace` for work too short to be worth queuing behind fits. It waits for one task at most. */
export async function paceBriefly(signal: Stop | undefined): Promise<void> {
  if (turnIsOver()) await briefWait();
  throwIfAborted(signal);
}

/** Work that yields wherever it may be paused or abandoned. */
export type Sliced<Result> = Generator<void, Result, void>;

export async function runSliced<Result>(work: Sliced<Result>, signal: Stop | undefined, pause = pace): Promise<Result> {
  for (;;) {
    if (turnIsOver()) await pause(signal);
    throwIfAborted(signal);
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Without a pause, for callers that cannot wait. */
export function runToEnd<Result>(work: Sliced<Result>): Result {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}
