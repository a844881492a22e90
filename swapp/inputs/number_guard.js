// A browser's number field drops what it does not understand: 0,3 becomes 3, and 10k becomes 10.
// Here a comma is a decimal point, unless it could separate thousands. What cannot be read is refused with a sentence.

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const PART_OF_NUMBER = /^[\d.e+-]*$/i;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;
const COMMITS = ["Enter", "ArrowUp", "ArrowDown"];
const HOW_TO_WRITE = "Not taken. Write only the number, as in 2500 or 0.3.";

// For each field: its value before the edit, its length before the last key, and whether it has a comma or lost a key.
const entries = new WeakMap();

function whichIsMeant(text) {
  return `Not taken. Write ${text.replace(".", "")} or ${Number(text)}, with no comma.`;
}

function say(field, sentence) {
  const widget = field.closest(".stNumberInput");
  widget.querySelector(".number-refused")?.remove();
  if (sentence) {
    const note = widget.appendChild(document.createElement("div"));
    Object.assign(note, { className: "number-refused", role: "alert", textContent: sentence });
  }
}

function beforeInput(event, field) {
  if (event.inputType === "insertLineBreak") return;
  if (!entries.has(field)) entries.set(field, { before: field.value });
  const entry = entries.get(field);
  entry.length = field.value.length;
  const given = event.data ?? event.dataTransfer?.getData("text/plain");
  say(field, "");
  if (!given) return;
  const text = given.replace(/\s/g, "").replace("−", "-").replaceAll(",", ".");
  const hasComma = given.includes(",");
  if (given.length > 1 && (!NUMBER.test(text) || (hasComma && MAYBE_THOUSANDS.test(text)))) {
    event.preventDefault();
    say(field, NUMBER.test(text) ? whichIsMeant(text) : HOW_TO_WRITE);
    return;
  }
  const keepsPoint = field.value.includes(".") && !`${getSelection()}`.includes(".");
  const isLost = !PART_OF_NUMBER.test(text) || (text.includes(".") && keepsPoint);
  if (isLost || text !== given) event.preventDefault();
  if (isLost) {
    entry.hasLost = true;
    return;
  }
  if (text && text !== given) document.execCommand("insertText", false, text);
  if (text.includes(".")) entry.hasComma = hasComma;
}

function afterInput(event, field) {
  const entry = entries.get(field);
  // Whoever deletes or overwrites is looking at what the field holds.
  if (entry && (field.value.length < entry.length || event.inputType?.startsWith("delete"))) entry.hasLost = false;
}

function beforeCommit(event, field) {
  const entry = entries.get(field);
  if (!entry || (event.type === "keydown" && !COMMITS.includes(event.key))) return;
  entries.delete(field);
  const isAmbiguous = entry.hasComma && MAYBE_THOUSANDS.test(field.value);
  if (!entry.hasLost && !isAmbiguous && !field.validity.badInput) return;
  say(field, isAmbiguous && !entry.hasLost ? whichIsMeant(field.value) : HOW_TO_WRITE);
  // React watches the field's own setter, and would take a change made through that for its own.
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(field, entry.before);
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

const handlers = { beforeinput: beforeInput, input: afterInput, keydown: beforeCommit, focusout: beforeCommit };
for (const [type, handle] of Object.entries(handlers)) {
  const listener = (event) => event.target.matches?.(".stNumberInput input") && handle(event, event.target);
  document.addEventListener(type, listener, true);
}

// The listeners above are set once, when the browser loads this module.
export default () => {};
