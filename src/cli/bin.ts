#!/usr/bin/env node
import { removeScratch } from "./files/scratch.js";
import { main } from "./main.js";
import { stopProgress } from "./terminal.js";

function tidy(): void {
  stopProgress();
  removeScratch();
}

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.once(signal, () => {
    tidy();
    // Dying of the signal, rather than exiting, tells a calling shell script to stop too.
    process.kill(process.pid, signal);
  });
}
process.once("exit", tidy);
// Each write hears of its own failure.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

process.exitCode = await main(process.argv.slice(2));
