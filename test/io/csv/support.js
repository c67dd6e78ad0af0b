/** A file's text, from lines that " / " ends. */
export const lines = (text) => text.replaceAll(" / ", "\n");

export const column = (file, field) => file.portfolio.map((obligor) => obligor[field]);
