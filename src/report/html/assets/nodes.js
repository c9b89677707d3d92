// The nodes of a state as cards, in which what has just changed is marked.

import { html } from "./dom.js";
import { termView } from "./notation.js";

/** A record with longer text has a line for each field. */
const LONGEST_RECORD_ON_A_LINE = 28;
const LONGEST_WHOLE_NODE = 32;

/**
 * @param {StatePart[]} parts
 * @param {StatePart[] | undefined} earlier The state before the step.
 * @param {string[][]} places Those that a formula read.
 */
export function nodeCards(parts, earlier, places = []) {
  const read = new Set(places.map((place) => place.join(".")));
  const cards = parts.map((part, index) => {
    const old = earlier?.length === parts.length ? earlier[index] : undefined;
    if (part.address === null) {
      const term = termView(part.process);
      return html("section", "card wide", old && old !== part ? html("ins", "", term) : term);
    }
    const process = html("code", read.has(part.address) ? "read" : "", textChange(part.process, old?.process));
    const heading = html("h3", "", html("span", "address", part.address), " ", process);
    const fields = fieldRows(part.arguments, old?.arguments, part.address, read);
    return html("section", old && old !== part ? "card changed" : "card", heading, fields);
  });
  return html("div", "cards", cards);
}

/**
 * A node that has changed: whole if that is short, and otherwise by the places that differ.
 * @param {StatePart} part
 * @param {StatePart | undefined} old
 */
export function changeText(part, old) {
  const whole = partText(part);
  if (whole.length <= LONGEST_WHOLE_NODE || part.address === null || !old) return whole;
  const places = changedPlaces(part.arguments, old.arguments, part.address);
  return [...(part.process === old.process ? [] : [`${part.address}: ${part.process}`]), ...places].join(", ");
}

/**
 * @param {[string | null, Value][]} fields
 * @param {[string | null, Value][]} oldFields
 * @param {string} place
 * @returns {string[]}
 */
function changedPlaces(fields, oldFields, place) {
  return fields.flatMap(([name, value]) => {
    const old = oldFields.find(([other]) => other === name)?.[1];
    if (old !== undefined && valueText(old) === valueText(value)) return [];
    const [record, oldRecord] = [asRecord(value), asRecord(old)];
    const hasSameFields = record && record.name === oldRecord?.name && record.fields.every(([own]) => own !== null);
    return hasSameFields ? changedPlaces(record.fields, oldRecord.fields, `${place}.${name}`) : [`${place}.${name}`];
  });
}

/** @param {StatePart} part */
function partText({ address, process, arguments: values }) {
  const call = process.replace(/\(\.\.\)$/, () => `(${values.map(([, value]) => valueText(value)).join(", ")})`);
  return address === null ? call : `${address}: ${call}`;
}

/**
 * @param {Value} value
 * @returns {string}
 */
function valueText(value) {
  if (typeof value === "string") return value;
  switch (value.kind) {
    case "record":
      return `${value.name}(${value.fields.map(([, field]) => valueText(field)).join(", ")})`;
    case "map":
      return `{${value.entries.map(([key, entry]) => `${key}: ${valueText(entry)}`).join(", ")}}`;
    case "set":
      return `{${value.items.map(valueText).join(", ")}}`;
    default:
      return `[${value.items.map(valueText).join(", ")}]`;
  }
}

/**
 * @param {string} text
 * @param {string | undefined} old
 */
function textChange(text, old) {
  return old === undefined || old === text ? [text] : [html("del", "", old), " ", html("ins", "", text)];
}

/**
 * @param {[string | null, Value][]} fields
 * @param {[string | null, Value][] | undefined} oldFields
 * @param {string} place
 * @param {Set<string>} read
 * @returns {HTMLElement[]}
 */
function fieldRows(fields, oldFields, place, read) {
  return fields.map(([name, value]) => {
    const old = oldFields?.find(([other]) => other === name)?.[1];
    const own = `${place}.${name}`;
    const shown = oldFields && old === undefined ? html("ins", "", valueText(value)) : valueView(value, old, own, read);
    const classes = read.has(own) ? "field read" : "field";
    return html("div", classes, html("span", "key", name), " ", shown);
  });
}

/**
 * @param {Value} value
 * @param {Value | undefined} old
 * @param {string} place
 * @param {Set<string>} read
 */
function valueView(value, old, place, read) {
  const text = valueText(value);
  const asText = () => html("span", "value", textChange(text, old === undefined ? old : valueText(old)));
  if (typeof value === "string") return asText();
  const former = typeof old === "object" ? old : undefined;
  if (value.kind === "map") return mapView(value, former?.kind === "map" ? former : undefined);
  if (value.kind !== "record") return itemsView(value.kind, value.items, former && "items" in former && former.items);
  if (text.length <= LONGEST_RECORD_ON_A_LINE || value.fields.some(([name]) => name === null)) return asText();
  const oldRecord = former?.kind === "record" ? former : undefined;
  const oldFields = old === undefined ? undefined : (oldRecord?.fields ?? []);
  const name = html("span", "value", textChange(value.name, typeof old === "string" ? old : oldRecord?.name));
  return [name, html("div", "fields", fieldRows(value.fields, oldFields, place, read))];
}

/**
 * @param {"list" | "set"} kind
 * @param {Value[]} items
 * @param {Value[] | false | undefined} oldItems
 */
function itemsView(kind, items, oldItems) {
  const texts = items.map(valueText);
  const old = oldItems ? oldItems.map(valueText) : texts;
  const [present, former] = [new Set(texts), new Set(old)];
  // A list is read as a queue: items leave at the front, and join at the back.
  let left = 0;
  while (kind === "list" && !old.slice(left).every((text, index) => text === texts[index])) left += 1;
  const gone = kind === "list" ? old.slice(0, left) : old.filter((text) => !present.has(text));
  const shown = texts.map((text, index) => {
    const isNew = kind === "list" ? index >= old.length - left : !former.has(text);
    return html(isNew ? "ins" : "span", "", text);
  });
  return enclosed(kind === "list" ? "[]" : "{}", [...gone.map((text) => html("del", "", text)), ...shown]);
}

/**
 * @param {string} brackets
 * @param {HTMLElement[]} items
 */
function enclosed([open, close], items) {
  const last = items.length - 1;
  // A line breaks between items, and never leaves a bracket alone.
  const pieces = items.map((item, index) =>
    html("span", "item", index === 0 && open, item, index < last ? "," : close),
  );
  return html("span", "value", last < 0 ? open + close : pieces.flatMap((piece) => [piece, " "]));
}

/**
 * A map whose values are records of one kind is a table.
 * @param {MapValue} map
 * @param {MapValue | undefined} oldMap
 */
function mapView(map, oldMap) {
  const [present, former] = [new Map(map.entries), new Map((oldMap ?? map).entries)];
  const entries = [...map.entries, ...[...former].filter(([key]) => !present.has(key))];
  /** @type {(key: string, text: string, old: string | undefined) => (string | HTMLElement)[]} */
  const marked = (key, text, old) => {
    if (present.has(key) && former.has(key)) return textChange(text, old);
    return [html(present.has(key) ? "ins" : "del", "", text)];
  };
  const records = [...present.values(), ...former.values()].map(asRecord);
  const sample = records[0];
  if (!sample || records.some((record) => record?.name !== sample.name)) {
    const items = entries.map(([key, value]) => {
      const old = valueText(former.get(key) ?? value);
      return html("span", "", marked(key, `${key}: ${valueText(value)}`, `${key}: ${old}`));
    });
    return enclosed("{}", items);
  }
  const cellTexts = (/** @type {Value | undefined} */ value) =>
    asRecord(value)?.fields.map(([, own]) => valueText(own));
  const rows = entries.map(([key, value]) => {
    const old = cellTexts(former.get(key));
    const cells = cellTexts(value)?.map((text, index) => html("td", "", marked(key, text, old?.[index])));
    return html("tr", "", html("th", { scope: "row" }, marked(key, key, key)), cells);
  });
  const headings = sample.fields.map(([name], index) => html("th", { scope: "col" }, name ?? String(index + 1)));
  const table = html("table", "", html("thead", "", html("tr", "", html("td"), headings)), html("tbody", "", rows));
  return html("div", "records", table);
}

/** @param {Value | undefined} value */
function asRecord(value) {
  return typeof value === "object" && value.kind === "record" ? value : undefined;
}
