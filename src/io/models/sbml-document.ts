// The parts of an SBML file that decide its fluxes, gathered in one pass over the XML.

import { SaxesParser } from "saxes";
import { invalidInput, LoewnerError } from "../../core/errors.js";
import { errorAt } from "../text/lines.js";

export interface SbmlElement {
  /** Without its namespace prefix, as the attributes' names are. */
  tag: string;
  line: number;
  attributes: Partial<Record<string, string>>;
  children: SbmlElement[];
}

/** These make up most of a file, and say nothing about the fluxes. */
const SKIPPED = new Set([
  ...["annotation", "notes", "math", "geneProductAssociation", "listOfGeneProducts"],
  ...["listOfGroups", "listOfLayouts", "listOfObjectives", "listOfModelDefinitions"],
]);
/** No element that is read lies deeper. */
const DEEPEST = 8;

/** The root element. */
export function parseSbml(text: string, name: string): SbmlElement {
  const parser = new SaxesParser();
  const top: SbmlElement = { tag: "", line: 1, attributes: {}, children: [] };
  const open = [top];
  let skippedDepth = 0;
  parser.on("opentag", (node) => {
    if (skippedDepth || open.length > DEEPEST || SKIPPED.has(localName(node.name)))
      return void skippedDepth++;
    const attributes: SbmlElement["attributes"] = {};
    for (const key in node.attributes) attributes[localName(key)] = node.attributes[key].trim();
    const element = { tag: localName(node.name), line: parser.line, attributes, children: [] };
    open[open.length - 1].children.push(element);
    open.push(element);
  });
  parser.on("closetag", () => void (skippedDepth ? skippedDepth-- : open.pop()));
  parser.on("error", ({ message }) => {
    const fault = message.replace(/^\d+:\d+: /, "").replace(/\p{Cc}/gu, "?");
    throw errorAt(name, parser.line, `this is not valid XML: ${fault.slice(0, 100)}`);
  });
  // XML forbids even blank lines before its declaration, but they are harmless.
  parser.write(text.replace(/^(\s+)<\?xml[^>]*>/, "$1")).close();
  const [root] = top.children;
  if (root?.tag !== "sbml") throw invalidInput(`${name} is XML, but not SBML.`);
  return root;
}

function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

/** The members of the lists with these tags. */
export function members(parent: SbmlElement, ...lists: string[]): SbmlElement[] {
  return parent.children.filter(({ tag }) => lists.includes(tag)).flatMap((list) => list.children);
}

export function unsupported(name: string, { line }: SbmlElement, what: string): LoewnerError {
  return new LoewnerError(
    "UNSUPPORTED",
    `${name}, line ${line}: ${what} would change the set, and cannot be read. Write the model ` +
      "again with plain numbers, or as an LP or MPS file.",
  );
}
