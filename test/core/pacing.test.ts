import { afterEach, expect, test, vi } from "vitest";
import { pace, runSliced } from "../../src/core/pacing.js";

afterEach(() => vi.restoreAllMocks());

/** Runs jobs of 20 slices, each a millisecond on a clock of the test's own, and gives the most done in one task. */
async function longestTurn(jobs, run) {
  let clock = performance.now() + 1000;
  vi.spyOn(performance, "now").mockImplementation(() => clock);
  let [last, longest, isRunning] = [clock, 0, true];
  const watch = () => {
    longest = Math.max(longest, clock - last);
    last = clock;
    if (isRunning) setImmediate(watch);
  };
  watch();
  await Promise.all(Array.from({ length: jobs }, () => run(() => clock++)));
  isRunning = false;
  watch();
  return Math.round(longest);
}

async function paced(slice) {
  for (let count = 0; count < 20; count++) {
    await pace(undefined);
    slice();
  }
}

function* sliced(slice) {
  for (let count = 0; count < 20; count++) yield void slice();
}

test.each([1, 40])("%i jobs share one turn", async (jobs) => {
  expect(await longestTurn(jobs, paced)).toBeLessThanOrEqual(10);
  expect(await longestTurn(jobs, (slice) => runSliced(sliced(slice), undefined))).toBeLessThanOrEqual(10);
});
