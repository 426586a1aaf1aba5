import { createRequire } from "node:module";
import { KMeansError } from "../index.js";
import { type Command, parseArguments } from "./arguments.js";
import { convert } from "./commands/convert.js";
import { elbow } from "./commands/elbow.js";
import { fit } from "./commands/fit.js";
import { info } from "./commands/info.js";
import { predict } from "./commands/predict.js";
import { commandHelp, overview } from "./help.js";
import { invalidOption, nearestName, show } from "./internals.js";
import { explain } from "./messages.js";
import { complain, print, silence, stopProgress } from "./terminal.js";

const COMMANDS: readonly Command[] = [fit, predict, elbow, convert, info];

function findCommand(name: string): Command {
  const command = COMMANDS.find((known) => known.name === name);
  if (command) return command;
  const names = COMMANDS.map((known) => known.name);
  const advice = /^[a-z]+$/i.test(name)
    ? `Did you mean ${nearestName(name, names)}?`
    : `Start with one of ${names.join(", ")}.`;
  throw invalidOption(`Unknown command ${show(name)}. ${advice}`);
}

async function dispatch([name = "help", ...rest]: readonly string[]): Promise<void> {
  if (["--version", "-v", "-V"].includes(name)) {
    return print([createRequire(import.meta.url)("../../package.json").version]);
  }
  if (["help", "--help", "-h"].includes(name)) {
    return print(rest.length > 0 ? commandHelp(findCommand(rest[0])) : overview(COMMANDS));
  }
  const command = findCommand(name);
  if (rest.includes("--help") || rest.includes("-h")) return print(commandHelp(command));
  const { operands, values } = parseArguments(command, rest);
  if (values.quiet) silence();
  await command.run(operands, values);
}

/** Runs a command line, and resolves to its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  try {
    await dispatch(args);
    return 0;
  } catch (error) {
    // Whoever reads the output, `head` for one, has seen enough.
    if (Object(Object(error).cause).code === "EPIPE") return 0;
    complain(explain(error));
    return error instanceof KMeansError && error.code === "INVALID_OPTION" ? 2 : 1;
  } finally {
    stopProgress();
  }
}
