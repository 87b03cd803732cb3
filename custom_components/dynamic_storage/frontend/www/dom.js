// Elements are built, never parsed from strings, so that users' text stays text.

const HANDLERS = new WeakMap();
const KEPT = new WeakMap();

/** What is left out leaves an empty comment, so that its neighbours keep their places. */
const asNodes = (children) =>
  children
    .flat(Infinity)
    .map((child) => (child instanceof Node ? child : child ? new Text(child) : new Comment()));

function build(element, attributes, children) {
  const handlers = {};
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") handlers[name] = value;
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  HANDLERS.set(Object.assign(element, handlers), handlers);
  return fill(element, children);
}

/** Replace an element's content. Lists are flattened; null, false and "" are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...asNodes(children));
  return element;
}

/** Stand in for an element that draws itself, and that `patch` is to leave as it is. */
export function keep(element) {
  const standIn = new Comment();
  KEPT.set(standIn, element);
  KEPT.set(element, element);
  return standIn;
}

/**
 * Like `fill`, but changes only what differs, so that focus and what the user has typed stay.
 * Elements with different `data-key`s are never taken for each other.
 */
export function patch(parent, ...children) {
  const wanted = asNodes(children).map((node) => KEPT.get(node) ?? node);
  const present = [...parent.childNodes];
  wanted.forEach((fresh, index) => {
    const old = present[index]?.parentNode === parent ? present[index] : null;
    if (old === fresh) return;
    if (old && isAlike(old, fresh)) return update(old, fresh);
    if (fresh instanceof Element && !KEPT.has(fresh)) {
      const inner = [...fresh.childNodes];
      patch(fill(fresh), inner);
    }
    if (old) old.replaceWith(fresh);
    else parent.insertBefore(fresh, parent.childNodes[index] ?? null);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

const isAlike = (old, fresh) =>
  old.nodeName === fresh.nodeName &&
  old.dataset?.key === fresh.dataset?.key &&
  !KEPT.has(old) &&
  !KEPT.has(fresh);

function update(old, fresh) {
  if (!(old instanceof Element)) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  for (const name of Object.keys(HANDLERS.get(old))) old[name] = null;
  HANDLERS.set(Object.assign(old, HANDLERS.get(fresh)), HANDLERS.get(fresh));
  patch(old, [...fresh.childNodes]);
}

export const html = (tag, attributes = {}, ...children) =>
  build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Send one of Home Assistant's own events, such as the one that opens an entity's dialog. */
export const fire = (element, type, detail) =>
  element.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
