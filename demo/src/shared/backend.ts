import type { Summary } from "generalized-kmeans";
import { element, find } from "./dom.js";
import { counted } from "./format.js";

export type Backend = "auto" | "webgpu" | "cpu";

export const backendControl = find<HTMLSelectElement>(document, "#backend");

export function chosenBackend(): Backend {
  return backendControl.value as Backend;
}

export interface Adapter {
  readonly name: string;
  readonly software: boolean;
}

async function findAdapter(): Promise<Adapter | undefined> {
  // It asks as the library does, so as to name the same adapter.
  const request = (featureLevel: string) => {
    const options = { featureLevel, powerPreference: "high-performance" } as const;
    return navigator.gpu?.requestAdapter(options).catch(() => null);
  };
  const found = (await request("core")) ?? (await request("compatibility"));
  if (!found) return undefined;
  const { vendor, architecture, description, isFallbackAdapter }: Partial<GPUAdapterInfo> = found.info ?? {};
  const name = description || [vendor, architecture].filter(Boolean).join(" ") || "unnamed";
  return { name, software: isFallbackAdapter === true };
}

export const adapter = findAdapter();

function show(target: Element, backend: string, name: string, detail: string, reason: string): void {
  target.replaceChildren(
    element("p", {}, element("strong", { class: "badge", "data-backend": backend }, name), " ", detail),
    element("p", { class: "note" }, reason),
  );
}

/** Says which backend ran, and why. */
export function showBackend(target: Element, { backend, plan }: Summary): void {
  const name = backend === "webgpu" ? "WebGPU" : "CPU";
  show(target, backend, name, plan.adapter ?? `WebAssembly, ${counted(plan.threads, "thread")}`, plan.reason);
}

/** What there is to say before a fit has ended. */
export function showRequestedBackend(target: Element): void {
  const reason =
    chosenBackend() === "auto"
      ? "A hardware GPU if the job is big enough, or else the CPU. A finished fit says which ran."
      : "A finished fit gives the details.";
  show(target, "pending", backendControl.selectedOptions[0].text, "requested", reason);
}
