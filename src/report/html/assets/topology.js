// A picture of a topology: the nodes on a ring, and an arrow for each link.

import { svg } from "./dom.js";

/** @typedef {"up" | "down" | "heard" | "ignored" | "lost" | "raised" | "cut"} LinkLook */
/** @typedef {[from: string, to: string, look: LinkLook]} DrawnLink */
/** @typedef {{ x: number, y: number }} Spot */

const LONGEST_NODE_NAME = 10;
const ARROWHEAD = 9;

/**
 * @param {string[]} addresses
 * @param {DrawnLink[]} links
 * @param {string} description
 * @param {Map<string, string>} roles A class for each node that takes part in a step.
 */
export function topologyPicture(addresses, links, description, roles = new Map()) {
  const names = addresses.map(shortName);
  const radius = Math.max(16, ...names.map((name) => 4.4 * [...name].length + 6));
  const spots = new Map(onRing(addresses.length, radius).map((spot, index) => [addresses[index], spot]));
  const looks = new Map(links.map(([from, to, look]) => [JSON.stringify([from, to]), look]));
  const arrows = links.map(([from, to, look]) => {
    const [start, end] = [spots.get(from), spots.get(to)];
    const reverse = looks.get(JSON.stringify([to, from]));
    if (!start || !end || (reverse === look && from > to)) return null;
    const shapes = from === to ? selfLoop(start, radius) : arrow(start, end, radius, look, reverse);
    return svg("g", `link ${look}`, shapes);
  });
  const nodes = [...spots].map(([address, { x, y }], index) => {
    const shapes = [svg("circle", { cx: x, cy: y, r: radius }), svg("text", { x, y }, names[index])];
    return svg("g", `station ${roles.get(address) ?? ""}`, svg("title", "", address), shapes);
  });
  const margin = radius + (links.some(([from, to]) => from === to) ? 16 : 5);
  const [xs, ys] = [[...spots.values()].map(({ x }) => x), [...spots.values()].map(({ y }) => y)];
  const [left, top] = [Math.min(0, ...xs) - margin, Math.min(0, ...ys) - margin];
  const [width, height] = [Math.max(0, ...xs) + margin - left, Math.max(0, ...ys) + margin - top];
  const viewBox = `${left} ${top} ${width} ${height}`;
  return svg("svg", { class: "topology", viewBox, width, role: "img", "aria-label": description }, arrows, nodes);
}

/** @param {Link[]} links */
export function linksInWords(links) {
  return links.map(([from, to]) => `${from} → ${to}`).join(", ");
}

/** @param {string} address */
function shortName(address) {
  const letters = [...address];
  return letters.length > LONGEST_NODE_NAME ? `${letters.slice(0, LONGEST_NODE_NAME - 1).join("")}…` : address;
}

/**
 * Clockwise from the lower left, so that three nodes stand in the order of their columns.
 * @param {number} count
 * @param {number} radius
 */
function onRing(count, radius) {
  const gap = count > 6 ? 36 : count > 3 ? 76 : 100;
  const ring = count < 2 ? 0 : (radius + gap / 2) / Math.sin(Math.PI / count);
  return Array.from({ length: count }, (_, index) => {
    const angle = Math.PI / 2 + (Math.PI * (2 * index + 1)) / count;
    return { x: ring * Math.cos(angle), y: ring * Math.sin(angle) };
  });
}

/**
 * A link and its reverse share a line if they look alike, and otherwise lie side by side.
 * @param {Spot} start
 * @param {Spot} end
 * @param {number} radius
 * @param {LinkLook} look
 * @param {LinkLook | undefined} reverse
 */
function arrow(start, end, radius, look, reverse) {
  const length = Math.hypot(end.x - start.x, end.y - start.y);
  const [dx, dy] = [(end.x - start.x) / length, (end.y - start.y) / length];
  const shift = reverse && reverse !== look ? 6 : 0;
  /** @type {(along: number, across: number) => string} */
  const at = (along, across) => {
    return `${start.x + dx * along - dy * (across + shift)} ${start.y + dy * along + dx * (across + shift)}`;
  };
  /** @type {(tip: number, base: number) => SVGElement} */
  const head = (tip, base) => svg("path", { class: "head", d: `M${at(tip, 0)}L${at(base, 4.5)}L${at(base, -4.5)}Z` });
  const [first, last, middle] = [radius + 3, length - radius - 3, length / 2];
  const line = `M${at(reverse === look ? first + ARROWHEAD : first, 0)}L${at(last - ARROWHEAD, 0)}`;
  const cross = `M${at(middle - 5, -5)}L${at(middle + 5, 5)}M${at(middle - 5, 5)}L${at(middle + 5, -5)}`;
  return [
    svg("path", { class: "shaft", d: line }),
    head(last, last - ARROWHEAD),
    reverse === look && head(first, first + ARROWHEAD),
    ["down", "cut", "lost"].includes(look) && svg("path", { class: "cross", d: cross }),
  ];
}

/**
 * @param {Spot} spot
 * @param {number} radius
 */
function selfLoop({ x, y }, radius) {
  return [svg("circle", { class: "shaft", cx: x, cy: y + (y < 0 ? -1 : 1) * (radius + 4), r: 9 })];
}
