// The process that Python starts, on the driver and for each task. It serves requests until its input closes.
import { KMeansError } from "../../src/core/errors.js";
import { readMessage, replyError } from "./frames.js";
import { OPERATIONS, type Request } from "./operations.js";

const ORPHAN_CHECK_MS = 500;

async function serve(): Promise<void> {
  const [major, minor] = process.versions.node.split(".").map(Number);
  if (major < 20 || (major === 20 && minor < 19)) {
    const message = `Node ${process.versions.node} is too old. Install 20.19 or later, or set GKMEANS_NODE to its path.`;
    return replyError("NODE_UNAVAILABLE", [message]);
  }
  // A closed input is noticed only at the next read, which a long fit would put off.
  const parent = process.ppid;
  setInterval(() => process.ppid === parent || process.exit(1), ORPHAN_CHECK_MS).unref();
  try {
    for (;;) {
      const request = readMessage<Request>();
      await OPERATIONS[request.operation](request);
    }
  } catch (error) {
    if (!(error instanceof KMeansError)) throw error;
    replyError(error.code, error.toJSON().parts);
  }
}

// After an error the input may be half read. Exiting breaks the pipe, which tells Python to read the reply.
serve().then(() => process.exit(0));
