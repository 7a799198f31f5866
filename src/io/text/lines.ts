import { invalidInput, type LoewnerError } from "../../core/errors.js";

/** Walks a text's lines, whichever way they end, without holding them all. */
export class Lines {
  /** The line last returned, counted from 1. */
  number = 0;
  private offset = 0;
  private readonly text: string;

  constructor(
    text: string,
    private readonly name: string,
  ) {
    this.text = text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
  }

  /** The next line that is not blank, trimmed. */
  next(): string | undefined {
    while (this.offset < this.text.length) {
      const newline = this.text.indexOf("\n", this.offset);
      const end = newline < 0 ? this.text.length : newline;
      const line = this.text.slice(this.offset, end).trim();
      this.offset = end + 1;
      this.number++;
      if (line) return line;
    }
    return undefined;
  }

  error(message: string, line: number = this.number): LoewnerError {
    return errorAt(this.name, line, message);
  }
}

export function errorAt(name: string, line: number, message: string): LoewnerError {
  return invalidInput(`${name}, line ${Math.max(line, 1)}: ${message}`);
}

/** A piece of a file, short and free of control characters, for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text).replace(/\p{Cc}/gu, "?");
}

/** Text as comment lines that no reader's line buffer overflows on. */
export function commentLines(marker: string, comment: string | undefined): string[] {
  const pieces = comment?.match(/[^\p{Cc}\p{Zl}\p{Zp}]{1,100}/gu) ?? [];
  return pieces.map((piece) => `${marker} ${piece}`);
}
