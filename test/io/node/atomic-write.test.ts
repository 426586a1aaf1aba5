import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { writeAtomically } from "../../../src/core/files/atomic-write.js";
import { scratchDirectory } from "../helpers.js";

it("keeps the old file, and leaves nothing else, when the source fails", async () => {
  const directory = scratchDirectory();
  await writeAtomically(join(directory, "a"), "old");
  async function* failing() {
    yield "new";
    throw new Error("stop");
  }
  await expect(writeAtomically(join(directory, "a"), failing())).rejects.toThrow("stop");
  expect([readdirSync(directory), readFileSync(join(directory, "a"), "utf8")]).toEqual([["a"], "old"]);
});

it.skipIf(process.platform === "win32")("writes through a link and keeps permissions", async () => {
  const directory = scratchDirectory();
  const [target, link] = [join(directory, "target"), join(directory, "link")];
  writeFileSync(target, "old", { mode: 0o600 });
  symlinkSync(target, link);
  await writeAtomically(link, Buffer.from("new"));
  expect([readFileSync(target, "utf8"), statSync(target).mode & 0o777, lstatSync(link).isSymbolicLink()]).toEqual([
    "new",
    0o600,
    true,
  ]);
});

it("says why it cannot write", async () => {
  const directory = scratchDirectory();
  await expect(writeAtomically(directory, "x")).rejects.toThrow(/is a directory/);
  await expect(writeAtomically(join(directory, "no", "a"), "x")).rejects.toMatchObject({ code: "INVALID_FILE" });
});
