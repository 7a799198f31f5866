// The text of an LP file, as sections of tokens.

import { invalidInput, type LoewnerError } from "../../core/errors.js";
import { errorAt, Lines, quote } from "../text/lines.js";

export interface Token {
  kind: (typeof KINDS)[number];
  text: string;
  line: number;
}

const HEADINGS = [
  ["objective", /(?:m(?:in|ax)(?:imi[sz]e|imum)?)(?:\s+multi-objectives)?/],
  ["constraints", /subject\s+to|such\s+that|s\.t\.?|st\.?/],
  ["lazy constraints", /lazy\s+constraints/],
  ["cuts", /user\s+cuts/],
  ["bounds", /bounds?/],
  ["general constraints", /general\s+constr(?:aint)?s?|gencons|pwl/],
  ["integers", /gen(?:erals?)?|integers?/],
  ["binaries", /bin(?:ary|aries)?/],
  ["semi-continuous", /semi-continuous|semis?/],
  ["sos", /sos/],
  ["end", /end/],
] as const;

export type Section = (typeof HEADINGS)[number][0];

/** Before a colon, a relation or "free", the word is the name of a row or a variable. */
const HEADING = new RegExp(
  `^(?:${HEADINGS.map(([, words]) => `(${words.source})`).join("|")})(?:$|:$|\\s+(?![\\s:<>=]|free$))`,
  "i",
);

const KINDS = [
  "arrow",
  "relation",
  "sign",
  "colon",
  "quadratic",
  "number",
  "name",
  "other",
] as const;
const TOKEN = new RegExp(
  [
    /<?->/,
    /[<>]=?|=[<>=]?|[≤≥]/,
    /[+−-]/,
    /:/,
    /[[*^]|\](?:\s*\/\s*2)?/,
    /(?:\d+\.?\d*|\.\d+)(?:[eE][+−-]?\d+)?/,
    // Indices in square brackets belong to the name, as in flow[a-b,2].
    /[^\s.,;](?:[^\s+−*^<>=≤≥:[\]-]|\[[^\s[\]]*\]){0,1000}/,
    /\S/,
  ]
    .map(({ source }) => `(${source})`)
    .join("|"),
  "g",
);

/** Gives the sections in turn, and the tokens of the current one. */
export class LpTokens {
  private readonly lines: Lines;
  private queue: Token[] = [];
  private position = 0;
  /** The heading that ended the current section, with the rest of its line. */
  private heading?: { section: Section; rest: string };
  /** The line of the token last taken. */
  line = 1;

  constructor(
    text: string,
    private readonly file: string,
  ) {
    this.lines = new Lines(text, file);
  }

  nextSection(): Section {
    if (this.peek()) throw this.unexpected('a section such as "Minimize" or "Subject To"');
    if (!this.heading) throw invalidInput(`${this.file} has no "End", so it may be cut short.`);
    const { section, rest } = this.heading;
    this.heading = undefined;
    this.split(rest);
    return section;
  }

  /** Whether only comments are left. */
  isFinished(): boolean {
    return !this.peek() && !this.heading;
  }

  /** Undefined past the section's end. */
  peek(ahead = 0): Token | undefined {
    while (this.position + ahead >= this.queue.length && !this.heading) {
      const line = this.lines.next()?.split("\\", 1)[0].trim();
      if (line === undefined) break;
      const match = HEADING.exec(line);
      if (!match) this.split(line);
      else {
        const [section] = HEADINGS[match.slice(1).findIndex(Boolean)];
        this.heading = { section, rest: line.slice(match[0].length) };
      }
    }
    return this.queue[this.position + ahead];
  }

  /** The next token, if it is of this kind. */
  take(kind?: Token["kind"]): Token | undefined {
    const token = this.peek();
    if (!token || (kind && token.kind !== kind)) return undefined;
    this.position++;
    this.line = token.line;
    return token;
  }

  unexpected(expected: string): LoewnerError {
    const token = this.peek();
    const found = token ? `found ${quote(token.text)}` : "the section ends";
    return errorAt(this.file, token?.line ?? this.line, `expected ${expected}, but ${found}.`);
  }

  private split(text: string): void {
    this.queue = this.queue.slice(this.position);
    this.position = 0;
    for (const match of text.matchAll(TOKEN)) {
      const group = match.findIndex((part, k) => k > 0 && part !== undefined);
      const token = match[group].replaceAll("−", "-");
      const kind = /^inf(?:inity)?$/i.test(token) ? "number" : KINDS[group - 1];
      this.queue.push({ kind, text: token, line: this.lines.number });
    }
  }
}
