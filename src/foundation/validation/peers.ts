const CODE = "ERR_MISSING_PEER";

/** The error for optional packages that could not be loaded. `packages` has spaces between the names. */
export function missingPeers(task: string, packages: string, cause: unknown): Error {
  const error = new Error(`${task} needs more packages. Run: npm install ${packages}`, { cause });
  return Object.assign(error, { code: CODE });
}

export function isMissingPeers(error: unknown): boolean {
  return (error as { code?: unknown } | undefined)?.code === CODE;
}
