import { KMeansError, messageOf } from "../errors.js";

const REASONS: Record<string, string> = {
  EACCES: "permission denied",
  EDQUOT: "the disk quota is used up",
  EISDIR: "it is a directory",
  ELOOP: "its symbolic links form a loop",
  ENAMETOOLONG: "the name is too long",
  ENOENT: "no such file or directory",
  ENOSPC: "the disk is full",
  ENOTDIR: "part of the path is not a directory",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
};

/** Puts an operating system's error into one plain line. Any other error is returned as it is. */
export function fileError(error: unknown, action: "read" | "write", path: string | URL): unknown {
  if (!(error instanceof Error && "syscall" in error && "code" in error)) return error;
  const reason = REASONS[String(error.code)] ?? messageOf(error);
  return new KMeansError("INVALID_FILE", `Cannot ${action} ${path}: ${reason}.`, { cause: error });
}

/** For `catch`: undefined if the file does not exist. */
export function ignoreMissing(error: unknown): undefined {
  if (Object(error).code !== "ENOENT") throw error;
  return undefined;
}
