import { parseXml, type XmlDocument, XmlDocumentType, XmlElement, XmlError } from '@rgrove/parse-xml';
import { InputError } from '../input/problems.ts';
import { lineFinder } from '../input/text-file.ts';

export interface Attribute {
  /** As written, with its prefix. */
  readonly name: string;
  readonly localName: string;
  /** '' without a prefix; undefined when the prefix is not declared. */
  readonly namespace: string | undefined;
  readonly value: string;
  readonly line: number;
}

export interface Element {
  readonly name: string;
  readonly line: number;
  readonly attributes: readonly Attribute[];
  readonly children: readonly Element[];
}

/** Parses XML to its root element, adding what the parser leaves out: namespaces, and the line of each attribute. */
export function parseXmlTree(fileText: string, file: string): Element {
  // XML forbids space before the declaration, but pasted files have it and it changes no meaning.
  const text = fileText.trimStart();
  const findLine = lineFinder(fileText);
  const lineAt = (offset: number): number => findLine(offset + fileText.length - text.length);

  function convert(element: XmlElement, outerNamespaces: ReadonlyMap<string, string>): Element {
    const entries = Object.entries(element.attributes);
    const declared = entries.filter(([name]) => name.startsWith('xmlns:'));
    const namespaces = new Map(outerNamespaces);
    for (const [name, uri] of declared) namespaces.set(name.slice('xmlns:'.length), uri.trim());

    // The tag is known to be well formed, so its attributes can be stepped through in order.
    const nextAttribute = /(\s+)[^\s=]+\s*=\s*(?:"[^"]*"|'[^']*')/y;
    nextAttribute.lastIndex = element.start + 1 + element.name.length;
    const attributes = entries.map(([name, value]): Attribute => {
      const match = nextAttribute.exec(text);
      const colon = name.indexOf(':');
      return {
        name,
        localName: name.slice(colon + 1),
        namespace: colon < 0 ? '' : namespaces.get(name.slice(0, colon)),
        value,
        line: lineAt(match ? match.index + (match[1] as string).length : element.start),
      };
    });
    const children = element.children.filter((child) => child instanceof XmlElement);
    return {
      name: element.name,
      line: lineAt(element.start),
      attributes: attributes.filter(({ name }) => !name.startsWith('xmlns:')),
      children: children.map((child) => convert(child, namespaces)),
    };
  }

  try {
    // Undefined entities pass at first, so that a file that defines some is told the real cause.
    const hasDoctype = text.includes('<!DOCTYPE');
    if (hasDoctype) refuseDefinitions(parse(text, true), (offset) => ({ file, line: lineAt(offset) }));
    return convert(parse(text, false).root as XmlElement, new Map());
  } catch (error) {
    if (error instanceof RangeError) throw new InputError({ file, line: 1, message: 'The XML is nested too deeply.' });
    if (!(error instanceof XmlError)) throw error;
    const cause = error.message.replace(/ \(line \d+, column \d+\)\n[\s\S]*/, '');
    // The parser counts code points, and offsets count UTF-16 units.
    const offset = [...text].slice(0, error.pos).join('').length;
    throw new InputError({ file, line: lineAt(offset), message: `Invalid XML: ${cause}.` });
  }
}

function parse(text: string, ignoreUndefinedEntities: boolean): XmlDocument {
  return parseXml(text, { includeOffsets: true, preserveDocumentType: true, ignoreUndefinedEntities });
}

function refuseDefinitions(document: XmlDocument, locate: (offset: number) => { file: string; line: number }): void {
  const doctype = document.children.find((child) => child instanceof XmlDocumentType);
  if (!doctype?.internalSubset?.trim()) return;
  const message = 'Entity and other definitions in <!DOCTYPE> are not allowed. Write the values in place.';
  throw new InputError({ ...locate(doctype.start), message });
}
