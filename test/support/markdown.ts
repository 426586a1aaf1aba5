import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "../..");

const docs = readdirSync(join(ROOT, "docs"), { recursive: true }).filter((file) => file.endsWith(".md"));
export const PAGES = ["README.md", ...docs.map((file) => join("docs", file))];

/** A page's code fences. `output` is the `text` fence that follows one directly, if any. */
export function fencesOf(page) {
  const text = readFileSync(join(ROOT, page), "utf8");
  return Array.from(
    text.matchAll(/^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?/gms),
    ([, language, code, output]) => ({
      language,
      code,
      output,
    }),
  );
}
