import { spawnSync } from "node:child_process";
import { adapterEnv } from "../../test/support/gpu-env.js";

/** A driver is chosen as the process starts, so this starts it again with the variables for GKMEANS_TEST_ADAPTER. */
export function restartWithAdapter(): void {
  if (process.env.GKMEANS_ADAPTER_IS_SET) return;
  const env = { ...process.env, ...adapterEnv(), GKMEANS_ADAPTER_IS_SET: "1" };
  const args = [...process.execArgv, ...process.argv.slice(1)];
  process.exit(spawnSync(process.execPath, args, { env, stdio: "inherit" }).status ?? 1);
}
