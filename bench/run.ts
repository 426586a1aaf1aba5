// npm run bench [-- suite ...]. Each suite has a process to itself, so that none inherits another's heap or threads.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";

/** Linux's count of the time that the cores ran, and of the time that a hypervisor kept them waiting. */
function coreTicks(): { ran: number; stolen: number } {
  if (!existsSync("/proc/stat")) return { ran: 0, stolen: 0 };
  const [, user, , system, , , , , stolen] = readFileSync("/proc/stat", "utf8").split(/\s+/, 9).map(Number);
  return { ran: user + system, stolen };
}

const folder = join(import.meta.dirname, "suites");
const known = readdirSync(folder).map((file) => file.replace(/\.ts$/, ""));
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no suite called ${unknown}. The suites are: ${known.join(", ")}.`);
  process.exit(2);
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
for (const name of asked.length > 0 ? asked : known) {
  console.log(`\n## ${name}`);
  const before = coreTicks();
  const { status } = spawnSync(process.execPath, [...process.execArgv, join(folder, `${name}.ts`)], {
    stdio: "inherit",
  });
  if (status !== 0) process.exitCode = 1;
  const after = coreTicks();
  const stolenShare = (after.stolen - before.stolen) / (after.ran - before.ran);
  if (stolenShare > 0.03) {
    console.log(`\nThe host kept the cores waiting for ${Math.round(100 * stolenShare)}% as long as they ran.`);
  }
}
