import { ALGORITHM_NAMES, algorithmsWith } from "./algorithms.js";
import type { Command } from "./arguments.js";
import { type Flag, flagOf } from "./flag-types.js";
import { MODEL_FLAGS } from "./flags.js";

const LABEL_WIDTH = 34;
const TEXT_WIDTH = 66;

function entry(label: string, text: string): string[] {
  const lines = text.match(new RegExp(`\\S.{0,${TEXT_WIDTH - 1}}(?=\\s|$)`, "g")) ?? [];
  return lines.map((line, index) => `${(index === 0 ? `  ${label}` : "").padEnd(LABEL_WIDTH - 1)} ${line}`);
}

function scopeOf(option: string): string {
  const takers = algorithmsWith(option);
  const others = ALGORITHM_NAMES.filter((name) => !takers.includes(name));
  if (others.length === 0) return "";
  return others.length < takers.length ? ` (not for ${others.join(", ")})` : ` (for ${takers.join(", ")})`;
}

function describeFlag(command: Command, option: string, { short, placeholder, help, choices }: Flag): string[] {
  const label = [short && short !== option && `-${short},`, flagOf(option), placeholder].filter(Boolean).join(" ");
  const scope = command.name === "fit" && option in MODEL_FLAGS ? scopeOf(option) : "";
  return entry(label, `${help}${choices ? `: ${choices.join(", ")}` : ""}${scope}`);
}

export function commandHelp(command: Command): string[] {
  const { name, operands, summary, example, flags } = command;
  return [
    `Usage: ${["gkmeans", name, ...operands].join(" ")} [flags]`,
    "",
    `${summary}.${operands[0] === "FILE..." ? " Several files, or a folder, are parts of one table. - is standard input." : ""}`,
    `For example: gkmeans ${name} ${example}`.trim(),
    ...Object.entries(flags).flatMap(([heading, group]) => [
      "",
      `${heading}:`,
      ...Object.entries(group).flatMap(([option, flag]) => describeFlag(command, option, flag)),
    ]),
  ];
}

export function overview(commands: readonly Command[]): string[] {
  return [
    "Usage: gkmeans COMMAND [flags]",
    "",
    "k-means and its family on CSV, JSON, Parquet, Arrow, Excel, NumPy, safetensors, libsvm and other files.",
    "",
    ...commands.flatMap(({ name, operands, summary }) => entry([name, ...operands].join(" "), summary)),
    "",
    ...entry("COMMAND --help", "List a command's flags"),
    ...entry("--version", "Print the version"),
  ];
}
