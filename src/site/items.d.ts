/** A name, an address and a summary. */
type Item = [string, string, string];

/** Defined by the generated `items.js`. */
declare const ITEMS: Item[];
