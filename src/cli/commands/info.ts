import { availableParallelism } from "node:os";
import { KMeansError, kmeans } from "../../index.js";
import type { Command } from "../arguments.js";
import { flagsNamed } from "../flags.js";
import { chooseBackend } from "../internals.js";
import { withFlags } from "../messages.js";
import { counted } from "../report.js";
import { print } from "../terminal.js";

/** A tiny fit shows that the adapter works, and not only that it is listed. */
async function tryAdapter(): Promise<{ adapter: string | null; problem: string | null }> {
  try {
    const { summary } = await kmeans([0, 1, 8, 9], 2, { backend: "webgpu" });
    return { adapter: summary.plan.adapter, problem: null };
  } catch (error) {
    if (error instanceof KMeansError) return { adapter: null, problem: withFlags(error.message) };
    throw error;
  }
}

export const info: Command = {
  name: "info",
  summary: "Say which adapter and backend a fit would use, and why",
  operands: [],
  example: "",
  flags: { Main: flagsNamed("json") },

  async run(_, { json }) {
    const { adapter, problem } = await tryAdapter();
    const choice = await chooseBackend({}, Infinity, { centers: Infinity, passes: 1 });
    const backend = choice.gpu ? "webgpu" : "cpu";
    const reason = choice.gpu
      ? "There is a hardware adapter. Small jobs still run on the CPU."
      : withFlags(choice.reason);
    const threads = availableParallelism();
    if (json) return print([JSON.stringify({ backend, reason, adapter, problem, threads })]);
    await print([
      `backend  ${backend}, for a large job under --backend auto`,
      `why      ${reason}`,
      `adapter  ${adapter === null ? `none. ${problem}` : `${adapter}, which --backend webgpu uses`}`,
      `cpu      WebAssembly on up to ${counted(threads, "thread")}, in Node ${process.versions.node}`,
    ]);
  },
};
