// Makes an element on the page equal to a newer copy by changing only what differs, so that focus, selection,
// scrolling, what has been typed and what has been unfolded all stay. An element with an id is never reused for another.
"use strict";

function morph(old, fresh) {
  const focused = document.activeElement;
  const holder = focused?.closest("[id][tabindex]");
  morphNode(old, fresh);
  // Moving an element drops its focus; and where a button has gone, the keyboard carries on from its row.
  const next = [focused, holder].find((element) => element?.isConnected);
  if (next && document.activeElement === document.body && next !== document.body) next.focus({ preventScroll: true });
}

function morphNode(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.isEqualNode(fresh)) return;
  if (old.matches("input:not([type=hidden]), select") && old === document.activeElement) return;
  const kept = old.hasAttribute("data-keep"); // a script owns what is inside
  for (const { name, value } of fresh.attributes) {
    if (name !== "open" && old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  if (kept) return;
  for (const { name } of [...old.attributes]) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  morphChildren(old, fresh);
}

function morphChildren(old, fresh) {
  // Not `node.id`: in a form with a field named id, that is the field.
  const keyOf = (node) => `${node.nodeName}#${node.getAttribute?.("id") ?? ""}#${node.getAttribute?.("type") ?? ""}`;
  const spare = new Map();
  for (const node of old.childNodes) {
    if (!spare.has(keyOf(node))) spare.set(keyOf(node), []);
    spare.get(keyOf(node)).push(node);
  }
  const pairs = [...fresh.childNodes].map((node) => [spare.get(keyOf(node))?.shift(), node]);
  for (const node of [...spare.values()].flat()) node.remove();
  let place = old.firstChild;
  for (const [match, node] of pairs) {
    if (match && match === place) place = place.nextSibling;
    else old.insertBefore(match ?? node, place);
    if (match) morphNode(match, node);
  }
}
