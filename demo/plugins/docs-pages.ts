// Puts the README and docs/ into the site as HTML, so that the demo's links to them work on any host, and offline.
import { readdirSync, readFileSync } from "node:fs";
import { join, posix, sep } from "node:path";
import { Marked } from "marked";
import type { Plugin } from "vite";

const STYLES = ["base.css", "docs.css"].map((name) => join(import.meta.dirname, "../src/styles", name));

const addressOf = (file: string): string => file.replace(/\.md$/, ".html");

/** A heading's anchor, as GitHub spells it. */
function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
}

function renderPage(markdown: string, file: string, files: readonly string[]): string {
  const folder = posix.dirname(file);
  const top = posix.relative(folder, ".") || ".";
  const body = new Marked({
    renderer: {
      heading: (html, level, text) => `<h${level} id="${anchorOf(text)}">${html}</h${level}>\n`,
      link(href, _title, html) {
        const [path, anchor] = href.split("#");
        if (path === "" || URL.canParse(href)) return false;
        // Source files are not part of the site.
        if (!files.includes(posix.join(folder, path))) return html;
        return `<a href="${addressOf(path)}${anchor ? `#${anchor}` : ""}">${html}</a>`;
      },
    },
  }).parse(markdown);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${posix.basename(file, ".md")} · generalized-kmeans</title>
<link rel="icon" href="${top}/icon.svg">
<style>${STYLES.map((path) => readFileSync(path, "utf8")).join("")}</style>
<nav><a href="${top}/">Demo</a> <a href="${top}/README.html#docs">All pages</a></nav>
<article>${body}</article>
</html>
`;
}

/** What makes each file of the site, by its address. */
function pagesOf(repository: string): Map<string, () => string | Buffer> {
  const inDocs = readdirSync(join(repository, "docs"), { recursive: true, encoding: "utf8" });
  const files = ["README.md", ...inDocs.map((name) => posix.join("docs", ...name.split(sep)))].filter((file) =>
    /\.(md|png)$/.test(file),
  );
  const contentOf = (file: string): string | Buffer => {
    const bytes = readFileSync(join(repository, file));
    return file.endsWith(".md") ? renderPage(bytes.toString(), file, files) : bytes;
  };
  return new Map(files.map((file) => [addressOf(file), () => contentOf(file)]));
}

export function docsPages(repository: string): Plugin {
  return {
    name: "docs-pages",
    generateBundle() {
      for (const [fileName, make] of pagesOf(repository)) this.emitFile({ type: "asset", fileName, source: make() });
    },
    configureServer({ middlewares }) {
      middlewares.use(({ url = "/" }, response, next) => {
        const make = pagesOf(repository).get(url.slice(1));
        if (make) response.setHeader("content-type", url.endsWith(".png") ? "image/png" : "text/html").end(make());
        else next();
      });
    },
  };
}
