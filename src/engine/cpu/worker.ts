// A worker's entry point. The build bundles it into a string, so that users have no file to serve.
import { KMeansError, messageOf } from "../../core/errors.js";
import { buffersOf, type Reply, type Request } from "./messages.js";
import { type Operation, openLocalShard, type Shard } from "./shard.js";

const port = (globalThis.process?.getBuiltinModule?.("node:worker_threads").parentPort ??
  self) as unknown as MessagePort;
const shards = new Map<number, Shard>();
/** For each shard, the parcel of the step that it is in. A step on an accelerator takes several calls. */
const parcels = new Map<number, ArrayBuffer>();
const ENDS_STEP: readonly Operation[] = ["assign", "accept"];

function reply(message: Reply): void {
  port.postMessage(message, buffersOf([message.result, message.parcel]));
}

async function serve(request: Request): Promise<void> {
  const { shard } = request;
  try {
    if (request.kind === "close") {
      shards.get(shard)?.close();
      shards.delete(shard);
      parcels.delete(shard);
    } else if (request.kind === "open") {
      shards.set(shard, openLocalShard(request.module, request.layout));
      reply({ shard });
    } else {
      if (request.parcel) parcels.set(shard, request.parcel);
      const result = await shards.get(shard)?.call(request.name, ...(request.args as []));
      const parcel = ENDS_STEP.includes(request.name) ? parcels.get(shard) : undefined;
      if (parcel) parcels.delete(shard);
      reply({ shard, result, parcel });
    }
  } catch (error) {
    reply({
      shard,
      error: (error instanceof KMeansError ? error : new KMeansError("CPU_FAILED", messageOf(error))).toJSON(),
    });
  }
}

port.addEventListener("message", (event) => serve(event.data));
reply({ shard: 0 });
