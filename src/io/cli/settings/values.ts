export function isNumber(text: string): boolean {
  return text.trim() !== "" && Number.isFinite(Number(text));
}

/** Whether text is a day of the calendar, as YYYY-MM-DD. */
export function isDate(text: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text) === true;
}

/** The items of a list such as `Country, "Size, in bands"`. */
export function itemsOf(list: string): string[] {
  return (list.match(/(?:"[^"]*"|[^,])+/g) ?? [""]).map((item) => item.trim().replace(/^"([^"]*)"/, "$1"));
}

/** What stands before the first "=", and what stands after it if there is one. */
export function sidesOf(pair: string): [string, string?] {
  const at = pair.indexOf("=");
  return at < 0 ? [pair] : [pair.slice(0, at), pair.slice(at + 1)];
}
