// Loaded into each executor's worker. It records the process, and when a test has left a file called "worker" or
// "python", one worker claims it and kills that process halfway through a pass.
const fs = require("node:fs");

const folder = process.env.GKMEANS_TEST_FOLDER;
fs.appendFileSync(`${folder}/pids`, `${process.pid}\n`);

function claims(name) {
  try {
    fs.renameSync(`${folder}/${name}`, `${folder}/${name}.killed`);
    return true;
  } catch {
    return false;
  }
}

const { readSync } = fs;
let isPass = false;
let reads = 0;
fs.readSync = (descriptor, buffer, ...rest) => {
  const count = readSync(descriptor, buffer, ...rest);
  if (descriptor !== 0) return count;
  const request = /"operation": .*/.exec(buffer.toString("latin1", 0, 2000))?.[0];
  if (request) [isPass, reads] = [request.includes('"task": "sums"'), 0];
  // By then it has read a batch of rows.
  if (isPass && ++reads === 6) {
    if (claims("worker")) process.kill(process.pid, "SIGKILL");
    if (claims("python")) process.kill(process.ppid, "SIGKILL");
  }
  return count;
};
