/** The names that may follow a backslash, and their symbols. The server has the table. */
export type Symbols = ReadonlyMap<string, string>;

/** If the character that is typed after this text ends a name: how many characters give way, and to which symbol. */
export function replacement(symbols: Symbols, before: string, typed: string): [number, string] | undefined {
  const backslash = before.lastIndexOf("\\");
  // `/\` is the ASCII spelling of ∧.
  if (backslash < 0 || before[backslash - 1] === "/") return undefined;
  const name = before.slice(backslash + 1);
  const symbol = symbols.get(name);
  const mayGoOn = [...symbols.keys()].some((other) => other.startsWith(name + typed));
  return symbol === undefined || mayGoOn ? undefined : [name.length + 1, symbol];
}
