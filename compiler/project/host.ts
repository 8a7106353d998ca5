import { dirname } from "node:path";
import { Project as MorphProject, ts } from "ts-morph";
import type { Inputs } from "./inputs.js";

/** Where ts-morph keeps TypeScript's lib files, which exist only in memory. */
const libFolder = "/node_modules/typescript/lib";
let libs: ts.ModuleResolutionHost | undefined;

export const isLib = (path: string): boolean => path.startsWith(`${libFolder}/lib.`);

/** Declaration files are most of what is parsed, and seldom differ from one compilation to the next. */
const parsed = new Map<string, ts.SourceFile>();

/** `texts` holds the files that are not to be read from disk. */
export function createHost(inputs: Inputs, texts: ReadonlyMap<string, string>): ts.CompilerHost {
  const readFile = (path: string): string | undefined => {
    if (isLib(path)) return (libs ??= new MorphProject().getModuleResolutionHost()).readFile(path);
    const onDisk = inputs.readFile(path);
    return texts.get(path) ?? onDisk;
  };
  const host: ts.CompilerHost & { useSourceOfProjectReferenceRedirect(): boolean } = {
    readFile,
    fileExists: (path) => isLib(path) || texts.has(path) || inputs.fileExists(path),
    directoryExists: inputs.directoryExists,
    getDirectories: ts.sys.getDirectories,
    readDirectory: ts.sys.readDirectory,
    realpath: (path) => (inputs.note(path), ts.sys.realpath!(path)),
    getSourceFile(path, options) {
      const text = readFile(path);
      if (text === undefined) return undefined;
      const key = `${path} ${typeof options === "object" ? [options.languageVersion, options.impliedNodeFormat] : options}`;
      if (parsed.get(key)?.text === text) return parsed.get(key);
      const file = ts.createSourceFile(path, text, options);
      if (file.isDeclarationFile) parsed.set(key, file);
      return file;
    },
    getDefaultLibLocation: () => libFolder,
    getDefaultLibFileName: (options) => `${libFolder}/${ts.getDefaultLibFileName(options)}`,
    getCurrentDirectory: () => dirname("/"),
    getCanonicalFileName: (path) => (ts.sys.useCaseSensitiveFileNames ? path : path.toLowerCase()),
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getNewLine: () => "\n",
    writeFile: () => undefined,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
    // Referenced projects are read from source, so that they need not have been built.
    useSourceOfProjectReferenceRedirect: () => true,
  };
  return host;
}
