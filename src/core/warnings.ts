import { type Details, detailsOf, type Message } from "./message.js";

export interface Warnings {
  readonly warnings: string[];
  /** The fields of those warnings that mention an option, a column or the like. Each `message` is one of `warnings`. */
  readonly warningDetails?: readonly Details[];
}

/** A copy of the summary, with these warnings after its own. */
export function withWarnings<Summary extends Warnings>(
  summary: Summary,
  messages: readonly (string | Message)[],
): Summary {
  const added = messages.map(detailsOf);
  const detailed = added.filter(({ parts }) => parts.some((part) => typeof part !== "string"));
  return {
    ...summary,
    warnings: [...summary.warnings, ...added.map(({ message }) => message)],
    ...(detailed.length > 0 && { warningDetails: [...(summary.warningDetails ?? []), ...detailed] }),
  };
}

/** Every warning, in parts. */
export function warningParts({ warnings, warningDetails = [] }: Warnings): Message[] {
  return warnings.map((text) => warningDetails.find(({ message }) => message === text)?.parts ?? [text]);
}
