// The docs fence another library's code as `javascript`, which the test of their own examples passes over.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fencesOf } from "../support/markdown.js";
import { project, run } from "./install.js";

test("ml-kmeans and skmeans print what the docs say", () => {
  const app = project("ml-kmeans@7", "skmeans@0.11");
  const fences = fencesOf("docs/other-libraries.md");
  const { output } = fences.find(({ code }) => code.includes("predictSync"));
  const printed = fences
    .filter(({ language }) => language === "javascript")
    .map(({ code }) => {
      writeFileSync(join(app, "example.js"), code);
      return run(app, process.execPath, "example.js");
    });
  expect(printed).toEqual([output, output]);
});
