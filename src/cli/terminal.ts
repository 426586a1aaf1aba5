// All that the command prints goes through here. Results go to standard output, and the rest to standard error.
import { fileError } from "./internals.js";

/** Control characters, and those that reorder or break a line. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029\ufffe\uffff]/gu;
const BAR_WIDTH = 24;
const PULSE_WIDTH = 6;
const FRAME_MS = 100;

const said = new Set<string>();
const pathNames = new Map<string, string>();
let quiet = false;
let progress: { text: string; share: number | undefined } | undefined;
let timer: NodeJS.Timeout | undefined;
let drawn = false;

/** Text from a file cannot then steer the terminal. The escapes are JSON's, so JSON keeps its meaning. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Has messages call a scratch file by the name that the user knows. */
export function callPath(path: string, name: string): void {
  pathNames.set(path, name);
}

export function silence(): void {
  quiet = true;
}

function eraseBar(): void {
  if (drawn) process.stderr.write("\r\x1b[K");
  drawn = false;
}

/** Resolves once the bytes are taken, so a slow reader slows the writer. */
export function writeOut(content: string | Uint8Array): Promise<void> {
  if (process.stdout.isTTY) stopProgress();
  return new Promise((resolve, reject) => {
    process.stdout.write(content, (error) =>
      error ? reject(fileError(error, "write", "standard output")) : resolve(),
    );
  });
}

export function print(lines: readonly string[]): Promise<void> {
  stopProgress();
  return writeOut(lines.map((line) => `${printable(line)}\n`).join(""));
}

/** For a report, when standard output holds the rows. */
export function printAside(lines: readonly string[]): void {
  stopProgress();
  if (!quiet) process.stderr.write(lines.map((line) => `${printable(line)}\n`).join(""));
}

export function complain(message: string): void {
  eraseBar();
  let line = message;
  for (const [path, name] of pathNames) line = line.replaceAll(path, () => name);
  process.stderr.write(`gkmeans: ${printable(line)}\n`);
}

/** Says each thing once, however often the file is read. */
export function note(message: string): void {
  if (!quiet && !said.has(message)) complain(`note: ${message}`);
  said.add(message);
}

export function showsProgress(): boolean {
  return !quiet && process.stderr.isTTY === true && process.env.TERM !== "dumb";
}

function drawBar(): void {
  if (!progress) return;
  const { text, share } = progress;
  const milliseconds = performance.now();
  const travel = BAR_WIDTH - PULSE_WIDTH;
  const start = share === undefined ? Math.abs((Math.floor(milliseconds / FRAME_MS) % (2 * travel)) - travel) : 0;
  const length = share === undefined ? PULSE_WIDTH : Math.round(Math.min(1, share) * BAR_WIDTH);
  const bar = ("░".repeat(start) + "█".repeat(length)).padEnd(BAR_WIDTH, "░");
  const line = `${bar} ${Math.floor(milliseconds / 1000)} s  ${text}`;
  // A line that wraps could not be erased.
  process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  drawn = true;
}

/** Without the `share` that is done, the bar sweeps to and fro. */
export function showProgress(text: string, share?: number): void {
  if (!showsProgress()) return;
  progress = { text, share };
  if (!drawn) drawBar();
  timer ??= setInterval(drawBar, FRAME_MS).unref();
}

export function stopProgress(): void {
  clearInterval(timer);
  timer = progress = undefined;
  eraseBar();
}
