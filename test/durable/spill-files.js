import { existsSync, readdirSync, readlinkSync, statSync } from "node:fs";

/** The status of each file in `folder` that this process has open. Only Linux tells. */
export function spillFiles(folder) {
  const descriptors = existsSync("/proc/self/fd") ? readdirSync("/proc/self/fd") : [];
  return descriptors
    .map((descriptor) => `/proc/self/fd/${descriptor}`)
    .filter((path) => existsSync(path) && readlinkSync(path).startsWith(folder))
    .map((path) => statSync(path));
}
