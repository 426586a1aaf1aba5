import { type Stop, throwIfAborted } from "./errors.js";

/** The longest that the library keeps the event loop waiting, give or take one slice of work. */
const TURN_MS = 8;

let turnStarted = 0;

/** Timers are clamped to 4 ms when nested and to a second in background tabs. Messages are not. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof globalThis.setImmediate === "function") globalThis.setImmediate(resolve);
    else {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => resolve(port1.close());
      port2.postMessage(0);
    }
  });
}

function turnIsOver(): boolean {
  return performance.now() - turnStarted > TURN_MS;
}

/** Await this between slices of a long loop. It lets the event loop run when that is due, and heeds the signal. */
export async function pace(signal: Stop | undefined): Promise<void> {
  if (turnIsOver()) {
    await nextTask();
    turnStarted = performance.now();
  }
  throwIfAborted(signal);
}

/** Work that yields wherever it may be paused or abandoned. */
export type Sliced<Result> = Generator<void, Result, void>;

export async function runSliced<Result>(work: Sliced<Result>, signal: Stop | undefined): Promise<Result> {
  for (;;) {
    if (turnIsOver()) await pace(signal);
    throwIfAborted(signal);
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Without a pause, for callers that cannot wait. */
export function runToEnd<Result>(work: Sliced<Result>): Result {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}
