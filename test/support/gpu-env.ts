// Chooses the adapter that tests and benchmarks run on. A driver is picked by variables set before Node starts.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { brotliDecompressSync } from "node:zlib";

const MODULES = fileURLToPath(new URL("../../node_modules", import.meta.url));
const HAS_SWIFTSHADER = process.platform === "linux" && process.arch === "x64";

/**
 * The variables to add to `process.env` for a child process. `name` is "swiftshader", "llvmpipe" or "system" (the
 * machine's own GPU). It defaults to GKMEANS_TEST_ADAPTER, then to SwiftShader where npm has it.
 */
export function adapterEnv(
  name: string = process.env.GKMEANS_TEST_ADAPTER || (HAS_SWIFTSHADER ? "swiftshader" : "system"),
): Record<string, string> {
  const chosen = { GKMEANS_TEST_ADAPTER: name };
  if (name === "system") return chosen;
  if (name === "llvmpipe") {
    // With no Vulkan driver to find, Dawn goes on to OpenGL ES.
    return { ...chosen, EGL_PLATFORM: "surfaceless", LIBGL_ALWAYS_SOFTWARE: "1", VK_ICD_FILENAMES: "/dev/null" };
  }
  if (name !== "swiftshader") {
    throw new Error(`GKMEANS_TEST_ADAPTER is "${name}". Use "swiftshader", "llvmpipe" or "system".`);
  }
  const folder = unpackSwiftShader();
  return {
    ...chosen,
    LD_LIBRARY_PATH: [folder, process.env.LD_LIBRARY_PATH].filter(Boolean).join(":"),
    VK_ICD_FILENAMES: join(folder, "vk_swiftshader_icd.json"),
  };
}

function unpackSwiftShader(): string {
  const chromium = join(MODULES, "@sparticuz/chromium");
  const { version } = JSON.parse(readFileSync(join(chromium, "package.json"), "utf8"));
  const folder = join(MODULES, ".cache", `swiftshader-${version}`);
  if (existsSync(folder)) return folder;

  // Unpacked aside and then renamed, so that a run that starts meanwhile never sees half of it.
  mkdirSync(join(MODULES, ".cache"), { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  const archive = brotliDecompressSync(readFileSync(join(chromium, "bin/swiftshader.tar.br")));
  execFileSync("tar", ["-xf", "-", "-C", draft], { input: archive });
  try {
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
