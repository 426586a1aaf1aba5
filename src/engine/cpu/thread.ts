// One face for Node's and the browser's workers. Node's module is fetched in a way that bundlers do not see.
import { WORKER_SOURCE } from "../../generated/worker.js";
import type { Reply, Request } from "./messages.js";

export interface Thread {
  post(request: Request, transfer: ArrayBuffer[]): void;
  /** Whether the thread keeps a Node process from exiting. */
  hold(held: boolean): void;
  stop(): void;
}

export function coreCount(): number {
  const os = globalThis.process?.getBuiltinModule?.("node:os");
  return os?.availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

/** Throws, or calls `onFailure`, where workers are forbidden. */
export function startThread(onReply: (reply: Reply) => void, onFailure: (cause: unknown) => void): Thread {
  const threads = globalThis.process?.getBuiltinModule?.("node:worker_threads");
  if (threads) {
    // The parent's flags, such as --input-type or a loader, are not for this script.
    const worker = new threads.Worker(WORKER_SOURCE, { eval: true, execArgv: [] });
    worker
      .on("message", onReply)
      .on("error", onFailure)
      .on("exit", () => onFailure("it exited"));
    return {
      post: (request, transfer) => worker.postMessage(request, transfer),
      hold: (held) => (held ? worker.ref() : worker.unref()),
      stop: () => void worker.terminate(),
    };
  }
  const url = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
  const worker = new Worker(url);
  worker.onmessage = (event) => onReply(event.data);
  worker.onmessageerror = () => onFailure("a message could not be read");
  worker.onerror = (event) => {
    event.preventDefault();
    onFailure(event.message ?? "a Content Security Policy needs worker-src blob:");
  };
  return {
    post: (request, transfer) => worker.postMessage(request, transfer),
    hold: () => {},
    stop: () => {
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
}
