import { availableParallelism } from "node:os";
import { KMeansError, kmeans } from "../../index.js";
import type { Command } from "../arguments.js";
import { compareBackends, comparisonTable } from "../compare-backends.js";
import { flagsNamed } from "../flags.js";
import { chooseBackend } from "../internals.js";
import { inCommandTerms } from "../messages.js";
import { counted } from "../report.js";
import { print } from "../terminal.js";

/** One that any working GPU should win. */
const LARGE_JOB = { rows: 1e6, width: 256, sparse: false, centers: 4096, passes: 10 };

/** A tiny fit shows that the adapter works, and not only that it is listed. */
async function tryAdapter(): Promise<{ adapter: string | null; problem: string | null }> {
  try {
    const { summary } = await kmeans([0, 1, 8, 9], 2, { backend: "webgpu" });
    return { adapter: summary.plan.adapter, problem: null };
  } catch (error) {
    if (error instanceof KMeansError) return { adapter: null, problem: inCommandTerms(error.parts) };
    throw error;
  }
}

export const info: Command = {
  name: "info",
  summary: "Say which adapter and backend a fit would use, and why",
  operands: [],
  example: "",
  flags: { Main: flagsNamed("benchmark", "json") },

  async run(_, { benchmark, json }) {
    const threads = availableParallelism();
    const { adapter, problem } = await tryAdapter();
    const choice = await chooseBackend({}, { ...LARGE_JOB, threads });
    const backend = choice.gpu ? "webgpu" : "cpu";
    const reason = choice.gpu
      ? `There is a hardware adapter. ${inCommandTerms(choice.reason)} Small jobs still run on the CPU.`
      : inCommandTerms(choice.reason);
    if (!json) {
      await print([
        `backend  ${backend}, for a large job under --backend auto`,
        `why      ${reason}`,
        `adapter  ${adapter === null ? `none. ${problem}` : `${adapter}, which --backend webgpu uses`}`,
        `cpu      WebAssembly on up to ${counted(threads, "thread")}, in Node ${process.versions.node}`,
      ]);
    }
    const jobs = benchmark ? await compareBackends(adapter !== null) : undefined;
    if (json) await print([JSON.stringify({ backend, reason, adapter, problem, threads, benchmark: jobs })]);
    else if (jobs) await print(["", ...comparisonTable(jobs)]);
    if (jobs?.some(({ identical }) => identical === false)) {
      throw new KMeansError("GPU_FAILED", "The GPU's model differs from the CPU's, so do not use this adapter.");
    }
  },
};
