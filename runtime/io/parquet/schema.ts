// A file's schema as a tree of what its values are, with the levels that tell them apart.
import type { SchemaTree } from "hyparquet";

/** One stored column. */
export interface Leaf {
  readonly kind: "leaf";
  /** Its place among a row group's chunks. */
  readonly index: number;
  readonly path: string;
  readonly element: SchemaTree["element"];
  /** A value whose definition level is less than this is null. */
  readonly defined: number;
  readonly maxRepetition: number;
}

export interface Struct {
  readonly kind: "struct";
  readonly defined: number;
  readonly names: readonly string[];
  readonly fields: readonly Node[];
}

export interface List {
  /** The items of a map are structs of a key and a value. */
  readonly kind: "list" | "map";
  readonly defined: number;
  /** The definition level from which it has an item, and the repetition level of each later one. */
  readonly filled: number;
  readonly repetition: number;
  readonly item: Node;
}

export type Node =
  | Leaf
  | Struct
  | List
  | { readonly kind: "variant"; readonly defined: number; readonly path: string };

const isRepeated = ({ element }: SchemaTree): boolean => element.repetition_type === "REPEATED";
const annotationOf = ({ element }: SchemaTree): string | undefined =>
  element.converted_type ?? element.logical_type?.type;

export function schemaOf(root: SchemaTree): Struct {
  let leaves = 0;

  function field(tree: SchemaTree, outer: number, repetition: number): Node {
    if (isRepeated(tree)) {
      const item = content(tree, outer + 1, repetition + 1);
      return { kind: "list", defined: outer, filled: outer + 1, repetition: repetition + 1, item };
    }
    const isOptional = tree.element.repetition_type === "OPTIONAL";
    return content(tree, isOptional ? outer + 1 : outer, repetition);
  }

  function struct({ children }: SchemaTree, defined: number, repetition: number): Struct {
    const fields = children.map((child) => field(child, defined, repetition));
    return { kind: "struct", defined, names: children.map(({ element }) => element.name), fields };
  }

  function content(tree: SchemaTree, defined: number, repetition: number): Node {
    const { element, children } = tree;
    const path = tree.path.join(".");
    if (children.length === 0) {
      return { kind: "leaf", index: leaves++, path, element, defined, maxRepetition: repetition };
    }
    const annotation = annotationOf(tree);
    const [inner] = children;
    if (children.length === 1 && isRepeated(inner)) {
      const levels = { defined, filled: defined + 1, repetition: repetition + 1 };
      if (annotation?.startsWith("MAP") && inner.children.length === 2) {
        return { kind: "map", ...levels, item: struct(inner, defined + 1, repetition + 1) };
      }
      if (annotation === "LIST" || annotation?.startsWith("MAP")) {
        // Older writers have no group around the item. The format's rules say how to tell.
        const isItem =
          inner.children.length !== 1 ||
          isRepeated(inner.children[0]) ||
          ["array", `${element.name}_tuple`].includes(inner.element.name);
        const item = isItem
          ? content(inner, defined + 1, repetition + 1)
          : field(inner.children[0], defined + 1, repetition + 1);
        return { kind: "list", ...levels, item };
      }
    }
    const parts = struct(tree, defined, repetition);
    return annotation === "VARIANT" ? { kind: "variant", defined, path } : parts;
  }

  return struct(root, 0, 0);
}
