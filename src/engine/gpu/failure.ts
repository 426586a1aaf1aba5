import { KMeansError } from "../../core/errors.js";
import { type Message, mention, say } from "../../core/message.js";

export const USE_CPU: Message = say`use ${mention.suggestion({ backend: "cpu" })}`;

export function unavailable(reason: string, fix: string | Message, cause?: unknown): KMeansError {
  return new KMeansError("GPU_UNAVAILABLE", say`${reason}, so ${fix} or ${USE_CPU}.`, { cause });
}

export function gpuFailed(reason: string | Message, cause?: unknown): KMeansError {
  return new KMeansError("GPU_FAILED", say`The GPU failed: ${reason}. Try again, or ${USE_CPU}.`, { cause });
}

/** The device reported no error, and yet an answer of its did not survive a check. */
export class WrongAnswer extends KMeansError {
  constructor(finding: string) {
    super("GPU_FAILED", say`The GPU gave a wrong answer: ${finding}. Update the graphics driver, or ${USE_CPU}.`);
  }
}
