const DAY = 86_400_000;
/** The serial number of 1 January 1970 in each of a workbook's two calendars. */
const [EPOCH_1900, EPOCH_1904] = [25_569, 24_107];
const END_OF_9999 = 2_958_466;

/** The date of a serial number, in UTC. One that a spreadsheet cannot show as a date stays a number. */
export function dateOfSerial(serial: number, from1904: boolean): Date | number {
  if (serial < 0 || serial >= END_OF_9999) return serial;
  // The 1900 calendar counts a 29 February that never was.
  const days = from1904 ? serial - EPOCH_1904 : serial - EPOCH_1900 + (serial >= 1 && serial < 60 ? 1 : 0);
  return new Date(Math.round(days * DAY));
}

/** An ISO date, a time or both. With no zone it is in UTC, and a time alone is on the day of serial number 0. */
export function dateOfIso(text: string): Date | undefined {
  const match = /^(\d{4}-\d\d-\d\d)?[T ]?(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?(Z|[+-]\d\d:\d\d)?$/.exec(text);
  if (!match?.[1] && !match?.[2]) return undefined;
  const [, day = "1899-12-30", time = "00:00", zone = "Z"] = match;
  const date = new Date(`${day}T${time}${zone}`);
  return Number.isNaN(date.getTime()) || !new Date(day).toJSON()?.startsWith(day) ? undefined : date;
}
